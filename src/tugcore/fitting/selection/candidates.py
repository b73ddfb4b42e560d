"""Which parameter differs between the conditions, by nested models.

Each candidate is tried as the only one that differs, beside none and all of them. The models are
ranked by Akaike's criterion, and one is ruled out by its likelihood ratio to that of all.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.effort import Effort
from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.minimisers.search import refine
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed

NONE = "none"
ALL = "all"
RULED_OUT = "ruled out"
EXPLAINS = "explains the data"
ALIKE = "cannot be told apart"
KEPT = "kept"
NOT_NEEDED = "not needed"

_COMPARISON_LENGTH = 4  # models are compared on a simulation this many times a search's longest


class Ranking(NamedTuple):
    table: pd.DataFrame
    point: np.ndarray  # of the model with all differing, which another may have led lower


class _Fitted(NamedTuple):
    objective: Objective
    point: np.ndarray
    chi_square: float


def rank_candidates(
    objective_sharing: Callable[[Collection[str]], Objective],
    best: np.ndarray,
    candidates: Sequence[str],
    effort: Effort,
    seed: int,
) -> Ranking:
    """Fit and rank the nested models.

    Args:
        objective_sharing: gives the objective in which these candidates are shared too.
        best: the best point with all candidates differing.
    """

    def scored(objective: Objective, point: np.ndarray) -> _Fitted:
        events = _COMPARISON_LENGTH * effort.stages[-1]
        residuals = objective.residuals(point, events, derived_seed(seed, "candidates"))
        return _Fitted(objective, point, objective.chi_square(residuals))

    def fitted(differing: Collection[str], sources: list[_Fitted]) -> _Fitted:
        objective = objective_sharing([name for name in candidates if name not in differing])
        starts = [objective.averaged(s.objective.local_points(s.point)) for s in sources]
        return scored(objective, refine(objective, starts, effort, seed))

    # Each model starts from its neighbours, so that none is ruled out by a bad start.
    with_all = scored(objective_sharing([]), best)
    models = {NONE: fitted([], sources=[with_all])}
    for name in candidates:
        models[name] = fitted([name], sources=[models[NONE], with_all])
    lowest = min(models.values(), key=lambda model: model.chi_square)
    if lowest.chi_square < with_all.chi_square:
        with_all = fitted(candidates, sources=[lowest, with_all])
    models[ALL] = with_all
    return Ranking(_ranked(models), with_all.point)


def candidates_sentence(table: pd.DataFrame) -> str:
    """What a ranking says, in words."""
    statuses = table["status"].drop([NONE, ALL])

    def having(status: str) -> list[str]:
        return list(statuses.index[statuses == status])

    if table.at[NONE, "status"] == KEPT:
        return "The data need no change in any candidate."
    if having(EXPLAINS):
        sentence = f"A change in {having(EXPLAINS)[0]} alone explains the data."
    elif having(ALIKE):
        sentence = f"The data cannot tell apart changes in {' and '.join(having(ALIKE))}."
    else:
        return "No single candidate explains the data; more than one changed."
    if having(RULED_OUT):
        sentence += f" Ruled out as the only change: {', '.join(having(RULED_OUT))}."
    return sentence


def _ranked(models: Mapping[str, _Fitted]) -> pd.DataFrame:
    table = pd.DataFrame(
        [(model.chi_square, len(model.point)) for model in models.values()],
        index=pd.Index(models, name="differs"),
        columns=["chi_square", "parameters"],
    )
    akaike = table["chi_square"] + 2 * table["parameters"]
    table["above_best"] = akaike - akaike.min()
    table["p_value"] = [_chance_beside(model, models[ALL]) for model in models.values()]
    table["status"] = _statuses(stands=table["p_value"] >= POOR_FIT)
    return table.sort_values("above_best", kind="stable")


def _chance_beside(model: _Fitted, with_all: _Fitted) -> float:
    """The p-value of the likelihood-ratio test."""
    fewer = len(with_all.point) - len(model.point)
    if fewer == 0:
        return 1.0
    return chance_of(max(model.chi_square - with_all.chi_square, 0), freedom=fewer)


def _statuses(stands: pd.Series) -> pd.Series:
    standing_singles = stands.drop([NONE, ALL]).sum()
    if stands[NONE]:
        of_singles = NOT_NEEDED
    elif standing_singles == 1:
        of_singles = EXPLAINS
    else:
        of_singles = ALIKE
    statuses = pd.Series(of_singles, index=stands.index)
    statuses[NONE] = KEPT
    statuses[ALL] = NOT_NEEDED if stands[NONE] or standing_singles else EXPLAINS
    return statuses.where(stands, RULED_OUT)

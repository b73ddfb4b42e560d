"""Which parameter differs between the conditions, by nested models.

Each candidate is tried as the only one that differs, beside none and all of them. The models are
ranked by Akaike's criterion, and one is ruled out by its likelihood ratio to that of all. None is
also tested against each single candidate, with Bonferroni's correction for their number.

Those ratios take all tracks as independent. With replicates, a model is ruled out only if Welch's t
agrees: if a candidate that it shares differs between the conditions by more than between cells.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri

from tugcore.fitting.effort import Effort
from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.intervals.jackknife import Refits
from tugcore.fitting.minimisers.search import refine
from tugcore.fitting.parameters import MOTOR_NUMBERS
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed
from tugcore.fitting.selection.misfit import reported_chi_squares
from tugcore.fitting.selection.replicated_changes import chance_of_difference, chances_within_pairs
from tugcore.parallel import in_processes

NONE = "none"
ALL = "all"
RULED_OUT = "ruled out"
EXPLAINS = "explains the data"
ALIKE = "cannot be told apart"
KEPT = "kept"
NOT_NEEDED = "not needed"
POOR = "fits poorly"

# Without replicates the level is a strict 1 %, as the errors are likely to be too small.
_LEVEL_WITH_REPLICATES = 0.05
_OTHER_NUMBERS = (-2, -1, 1)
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

    def objective_with(differing: Collection[str]) -> Objective:
        return objective_sharing([name for name in candidates if name not in differing])

    def scored(objective: Objective, point: np.ndarray) -> _Fitted:
        events = _COMPARISON_LENGTH * effort.stages[-1]
        residuals = objective.residuals(point, events, derived_seed(seed, "candidates"))
        return _Fitted(objective, point, objective.chi_square(residuals))

    def fitted(differing: Collection[str], sources: list[_Fitted]) -> _Fitted:
        objective = objective_with(differing)
        starts = [objective.point_like(s.objective, s.point) for s in sources]
        starts += _with_other_numbers(objective, starts[0])
        return scored(objective, refine(objective, starts, effort, seed))

    def fitted_alone(name: str) -> tuple[np.ndarray, float]:
        _, point, chi_square = fitted([name], sources=[models[NONE], with_all])
        return point, chi_square

    # Each model starts from its neighbours, so that none is ruled out by a bad start.
    with_all = scored(objective_sharing([]), best)
    models = {NONE: fitted([], sources=[with_all])}
    alone = in_processes(fitted_alone, candidates, "candidates for a change")
    for name, (point, chi_square) in zip(candidates, alone, strict=True):
        models[name] = _Fitted(objective_with([name]), point, chi_square)
    lowest = min(models.values(), key=lambda model: model.chi_square)
    if lowest.chi_square < with_all.chi_square or set(candidates) & set(MOTOR_NUMBERS):
        with_all = fitted(candidates, sources=[lowest, with_all])
    models[ALL] = with_all

    table = _likelihood_ratios(models)
    if with_all.objective.has_replicates:
        table = _between_replicates(table, models, effort.stages[-1], seed)
    return Ranking(_ranked(table, models), with_all.point)


def _with_other_numbers(objective: Objective, point: np.ndarray) -> list[np.ndarray]:
    """Each whole motor number has a valley of its own, so these starts try the neighbours."""
    given = objective.values_at(objective.start)
    starts = []
    for column, name in enumerate(objective.names):
        if name.rpartition("/")[2] in MOTOR_NUMBERS:
            for motors_more in _OTHER_NUMBERS:
                values = objective.values_at(point)
                values[column] = given[column] + motors_more
                starts.append(objective.point_of(values))
    return starts


def level_of(objective: Objective) -> float:
    """The p-value below which a model is ruled out."""
    return _LEVEL_WITH_REPLICATES if objective.has_replicates else POOR_FIT


def _likelihood_ratios(models: Mapping[str, _Fitted]) -> pd.DataFrame:
    table = pd.DataFrame(
        [(model.chi_square, len(model.point)) for model in models.values()],
        index=pd.Index(models, name="differs"),
        columns=["chi_square", "parameters"],
    )
    table["p_value"] = [_chance_beside(model, models[ALL]) for model in models.values()]

    # Against all at once, one candidate's gain is diluted by the others' freedom.
    singles = [model for name, model in models.items() if name not in (NONE, ALL)]
    beside_a_single = min(_chance_beside(models[NONE], single) for single in singles)
    table.loc[NONE, "p_value"] = min(table.at[NONE, "p_value"], len(singles) * beside_a_single)
    return table


def _between_replicates(
    table: pd.DataFrame, models: Mapping[str, _Fitted], events: float, seed: int
) -> pd.DataFrame:
    """The table, with no more evidence against a model than the replicates bear out."""
    objective, best, _ = models[ALL]
    candidates = table.index.drop([NONE, ALL])
    refits = Refits(objective, best, events, seed)
    chances = pd.Series(
        {name: chance_of_difference(objective, best, refits, name) for name in candidates}
    )
    if objective.is_paired and all(part.function.data.pools_replicates for part in objective.parts):
        chances.update(chances_within_pairs(objective, best, candidates))
    residuals = objective.residuals(best, events, seed)
    with_all = sum(reported_chi_squares(objective, best, residuals).values())

    # Errors that come from the replicates say nothing of a difference within pairs.
    are_errors_too_wide = objective.is_paired and objective.has_errors_from_replicates
    pooled_chances = 0 * table["p_value"] if are_errors_too_wide else table["p_value"]
    revised = table.copy()
    for name, model in models.items():
        shared = chances.drop(candidates if name == ALL else name, errors="ignore")
        if len(shared):
            chance = min(len(shared) * shared.min(), 1)
            revised.loc[name, "p_value"] = max(pooled_chances[name], chance)
        freedom = max(len(objective.parts) - 1, 1)
        borne_out = chdtri(freedom, shared.clip(lower=np.finfo(float).tiny)).sum()
        rise = min(max(model.chi_square - models[ALL].chi_square, 0), borne_out)
        revised.loc[name, "chi_square"] = with_all + rise
    return revised


def _ranked(table: pd.DataFrame, models: Mapping[str, _Fitted]) -> pd.DataFrame:
    akaike = table["chi_square"] + 2 * table["parameters"]
    table.insert(2, "above_best", akaike - akaike.min())
    freedoms = [model.objective.freedom for model in models.values()]
    goodness = list(map(chance_of, table["chi_square"], freedoms))
    table["status"] = _statuses(
        stands=table["p_value"] >= level_of(models[ALL].objective),
        is_poor=pd.Series(goodness, index=table.index) < POOR_FIT,
    )
    return table.sort_values("above_best", kind="stable")


def _chance_beside(model: _Fitted, larger: _Fitted) -> float:
    """The p-value of the likelihood-ratio test."""
    fewer = len(larger.point) - len(model.point)
    if fewer == 0:
        return 1.0
    return chance_of(max(model.chi_square - larger.chi_square, 0), freedom=fewer)


def _statuses(stands: pd.Series, is_poor: pd.Series) -> pd.Series:
    """A model that fits poorly explains nothing, however it ranks."""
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
    statuses[is_poor | is_poor[ALL]] = POOR
    return statuses.where(stands, RULED_OUT)

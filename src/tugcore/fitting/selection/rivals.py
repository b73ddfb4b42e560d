"""A fit's model against plainer models of the same data.

The models are not nested, so no likelihood ratio decides. The fit's own is credited only if it is
no poor fit, and its χ² is below each rival's by a margin. A rival is fitted to each condition
apart, which is the most that it can be granted.
"""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.effort import Effort
from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.minimisers.search import search_once
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.selection.misfit import reported_chi_square
from tugcore.parallel import in_processes

_EFFORT = Effort(starts=3, spread=3.0)
_MARGIN = 10.0  # of χ², besides 2 for each parameter that the fit's own model has more


class FittedRival(NamedTuple):
    condition: str
    function: ConditionResiduals
    point: np.ndarray
    chi_square: float


class Rivals(NamedTuple):
    models: pd.DataFrame  # by model, the fit's own first: chi_square, parameters, freedom, p_value
    fitted: list[FittedRival]
    noun: str  # for the data that have rivals

    @property
    def fitting(self) -> list[str]:
        """Those that are no poor fit."""
        others = self.models.iloc[1:]
        return list(others.index[others["p_value"] >= POOR_FIT])

    @property
    def likeliest(self) -> str:
        """The plainest that no other rival clearly beats."""
        others = self.models.iloc[1:]
        return [others.index[0], *unbeaten(others)][-1]


def compare_with_rivals(
    objective: Objective, chi_squares: Mapping[str, float], seed: int
) -> Rivals | None:
    """Fit each condition's rivals. None if there are none.

    `chi_squares` are those of the fit's own model, by condition.
    """
    parts = [part for part in objective.parts if part.function.data.tests_rivals]
    planned = [
        (part.condition, ConditionResiduals(part.function.data, rival))
        for part in parts
        for rival in part.function.model.rivals()
    ]
    if not planned:
        return None
    ends = in_processes(partial(_best_end, seed), [each for _, each in planned], "rival models")
    fitted = [FittedRival(*rival, *end) for rival, end in zip(planned, ends, strict=True)]

    ours = parts[0].function
    columns = {column for part in parts for column in part.columns}  # a shared one counts once
    of_ours = (
        sum(chi_squares[part.condition] for part in parts),
        len(columns),
        sum(len(part.function.data.observed) for part in parts)
        - len(columns - set(objective.priors.columns)),
    )
    rows = [(ours.model.name, *of_ours)]
    for _, function, point, chi_square in fitted:
        freedom = Objective.alone(function).freedom
        rows.append((function.model.name, chi_square, len(point), freedom))
    table = pd.DataFrame(rows, columns=["model", "chi_square", "parameters", "freedom"])
    models = table.groupby("model", sort=False).sum()
    models["p_value"] = list(map(chance_of, models["chi_square"], models["freedom"]))
    return Rivals(models, fitted, ours.data.noun)


def is_credited(models: pd.DataFrame) -> bool:
    """Whether the fit's own model fits the data, and clearly beats every rival."""
    return bool(models["p_value"].iloc[0] >= POOR_FIT) and not unbeaten(models)


def unbeaten(models: pd.DataFrame) -> list[str]:
    """The later models that the first does not clearly beat."""
    ours = models.iloc[0]
    others = models.iloc[1:]
    more_parameters = (ours["parameters"] - others["parameters"]).clip(lower=0)
    lead = others["chi_square"] - ours["chi_square"]
    return list(others.index[lead < _MARGIN + 2 * more_parameters])


def _best_end(seed: int, function: ConditionResiduals) -> tuple[np.ndarray, float]:
    """Between replicates, another minimum than the pooled data's lowest may be the best."""
    objective = Objective.alone(function)
    ends = [search_once(objective, _EFFORT, seed, start) for start in range(_EFFORT.starts)]
    distinct = {round(end.chi_square, 1): end.point for end in ends}
    judged = [(point, reported_chi_square(objective, point)) for point in distinct.values()]
    return min(judged, key=lambda each: each[1])

"""Whether a parameter differs between the conditions by more than it does between replicates.

The test is Welch's t = (θ in a condition − θ in the reference) / √v, where v is the jackknife's
variance of that difference.

Pooled data lean on their most typical cells, and so lose much of what pairing gains. Each cell of
a paired design is therefore fitted on its own, and the mean difference d within G pairs is tested
(the two-stage method; Steimer et al., Drug Metab Rev 15:265, 1984):

    t = mean(d) / √(var(d) / G + s²)

s is the pooled fit's own standard error. It allows for the weights, which all cells have in common.
"""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from tugcore.fitting.intervals.jackknife import Refits
from tugcore.fitting.minimisers.least_squares import exact_residuals, jacobian_of
from tugcore.fitting.parameters import MOTOR_NUMBERS, OF_TRACKS, Reported
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.fitting.selection.misfit import own_fits
from tugcore.model.replicates import Scatter, added


def chance_of_difference(
    objective: Objective, best: np.ndarray, refits: Refits, name: str
) -> float:
    """Of any condition from the first. The least p of m conditions counts as m·p."""
    parts = [part for part in objective.parts if name in part.function.names]
    base = None if name in MOTOR_NUMBERS or not parts else parts.pop(0)
    return min([1.0, *(len(parts) * _chance(part, base, best, refits, name) for part in parts)])


def chances_within_pairs(
    objective: Objective, best: np.ndarray, names: Iterable[str]
) -> dict[str, float]:
    """As `chance_of_difference`, for those of the names that the first condition has too."""
    base, *parts = objective.parts
    jacobian = jacobian_of(exact_residuals(objective), objective.box, best)
    covariance = np.linalg.pinv(jacobian.T @ jacobian)
    fits = {
        part.condition: pd.DataFrame(
            own_fits(part.function, best[part.columns]),
            index=part.function.data.replicates.names,
            columns=part.function.names,
        )
        for part in objective.parts
    }

    def chance(part: Part, name: str) -> float:
        within = (fits[part.condition][name] - fits[base.condition][name]).dropna()
        contrast = np.zeros(len(best))
        contrast[part.columns[part.function.names.index(name)]] = 1
        contrast[base.columns[base.function.names.index(name)]] = -1
        between_pairs = Scatter(within.var() / len(within), freedom=len(within) - 1)
        of_weights = Scatter(float(contrast @ covariance @ contrast), freedom=math.inf)
        return added([between_pairs, of_weights]).p_value(within.mean())

    found = {}
    for name in set(names) & set(base.function.names):
        chances = [chance(part, name) for part in parts if name in part.function.names]
        found[name] = min([1.0, *(len(chances) * each for each in chances)])
    return found


def chances_of_differences(
    objective: Objective, best: np.ndarray, reference: str, inflation: float
) -> dict[str, dict[str, float]]:
    """By treated condition and reported parameter. The residuals must be exact."""
    refits = Refits(objective, best, events=0, seed=0, inflation=inflation)
    base = next(part for part in objective.parts if part.condition == reference)
    names = [each.name for each in base.function.parameters if each.reported == Reported.ALWAYS]
    found = {}
    for part in objective.parts:
        if part is not base:
            shared = [name for name in names if name in part.function.names]
            found[part.condition] = {
                name: _chance(part, base, best, refits, name) for name in shared
            }
    return found


def _chance(part: Part, base: Part | None, best: np.ndarray, refits: Refits, name: str) -> float:
    """Without a `base`, the difference is from the motor number that the cargo was given."""

    def difference(point: np.ndarray) -> float:
        before = getattr(part.function.cargo, name) if base is None else _size(base, name, point)
        return _size(part, name, point) - before

    return refits.scatter(difference).p_value(difference(best))


def _size(part: Part, name: str, point: np.ndarray) -> float:
    """A rate or a speed counts by its logarithm. The others may be zero, so not theirs."""
    function = part.function
    column = function.names.index(name)
    if name in (*MOTOR_NUMBERS, *OF_TRACKS):
        return function.values_at(point[part.columns])[name]
    return float(point[part.columns][column])

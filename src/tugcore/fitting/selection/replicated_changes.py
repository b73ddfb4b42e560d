"""Whether a candidate differs between the conditions by more than it does between replicates."""

import numpy as np

from tugcore.fitting.intervals.jackknife import Refits
from tugcore.fitting.parameters import MOTOR_NUMBERS, OF_TRACKS
from tugcore.fitting.residuals.objective import Objective, Part


def chance_of_difference(
    objective: Objective, best: np.ndarray, refits: Refits, name: str
) -> float:
    """The p-value of Welch's t, with Bonferroni's correction if there are over two conditions.

    t = (θ in a condition − θ in the first) / √v, where v is the jackknife's variance of that
    difference. The least p of the m conditions counts as m·p.
    """
    parts = [part for part in objective.parts if name in part.function.names]
    base = None if name in MOTOR_NUMBERS or not parts else parts.pop(0)

    def chance_in(part: Part) -> float:
        def difference(point: np.ndarray) -> float:
            before = (
                getattr(part.function.cargo, name) if base is None else _size(base, name, point)
            )
            return _size(part, name, point) - before

        return refits.scatter(difference).p_value(difference(best))

    return min([1.0, *(len(parts) * chance_in(part) for part in parts)])


def _size(part: Part, name: str, point: np.ndarray) -> float:
    """A motor's parameter counts by its logarithm. The others may be zero, so not theirs."""
    own = point[part.columns]
    if name in (*MOTOR_NUMBERS, *OF_TRACKS):
        return part.function.values_at(own)[name]
    return float(own[part.function.names.index(name)])

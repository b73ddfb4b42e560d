"""Whether a candidate differs between the conditions by more than it does between replicates."""

import numpy as np

from tugcore.fitting.intervals.jackknife import Refits
from tugcore.fitting.parameters import MOTOR_NUMBERS, OF_TRACKS
from tugcore.fitting.residuals.objective import Objective, Term


def chance_of_difference(
    objective: Objective, best: np.ndarray, refits: Refits, name: str
) -> float:
    """The p-value of Welch's t, with Bonferroni's correction if there are over two conditions."""
    terms = [term for term in objective.terms if name in term.function.names]
    base = None if name in MOTOR_NUMBERS or not terms else terms.pop(0)

    def chance_in(term: Term) -> float:
        def difference(point: np.ndarray) -> float:
            before = (
                getattr(term.function.cargo, name) if base is None else _size(base, name, point)
            )
            return _size(term, name, point) - before

        return refits.scatter(difference).p_value(difference(best))

    return min([1.0, *(len(terms) * chance_in(term) for term in terms)])


def _size(term: Term, name: str, point: np.ndarray) -> float:
    """A motor's parameter counts by its logarithm. The others may be zero, so not theirs."""
    own = point[term.columns]
    if name in (*MOTOR_NUMBERS, *OF_TRACKS):
        return term.function.values_at(own)[name]
    return float(own[term.function.names.index(name)])

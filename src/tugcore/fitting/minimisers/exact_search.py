"""One search on exact residuals. It never ends above the same search with fewer terms.

More terms make more valleys, and a descent may end in one where two terms stand in for each other.
So the search of each model with fewer terms is made too, from the same draws, and all terms are let
free where it ended. Most need not be made: a model that fits far worse than the best so far rules
out all those that have still fewer terms (branch and bound; Furnival and Wilson, Technometrics
16:499, 1974).
"""

from itertools import combinations

import numpy as np

from tugcore.fitting.minimisers.least_squares import (
    COARSE,
    USUAL,
    Minimum,
    Patience,
    Residuals,
    descend,
    descend_holding,
    exact_residuals,
)
from tugcore.fitting.residuals.objective import Objective

_DRAWS = 16  # starting points that are tried once
_FIRST_DESCENTS = 2  # from the best of those, on softened residuals
_FIRST = Patience(least_gain=1, least_share=0.1, most_jacobians=8)
_NEAR_ENOUGH = 0.25  # the mean square of softened residuals; they rank no ends below this
# How far a coarse descent may end above the best, in the sum of squares and as a share of that.
_HOPELESS = (10, 0.3)
_NOT_WORTH_FINISHING = (2, 0.1)


def search_exactly(
    objective: Objective, spread: float, seed: int, tries_given_cargo: bool
) -> np.ndarray:
    """The lowest point that is found from draws within about the factor `spread` of the start."""
    residuals = exact_residuals(objective)
    box = objective.box
    draws = _draws(objective, spread, seed)
    term_of = np.array([each.name if each.vanishes else "" for each in objective.parameters])
    terms = sorted(set(term_of) - {""})

    best = Minimum(objective.start, np.inf)
    hopeless: list[set[str]] = []
    for count in range(len(terms) + 1):
        for switched_off in map(set, combinations(terms, count)):
            if any(each <= switched_off for each in hopeless):
                continue
            is_off = np.isin(term_of, list(switched_off))
            starts = _best_first(objective, np.where(is_off, box.low, draws))
            if tries_given_cargo:
                starts.insert(0, np.where(is_off, box.low, objective.start))
            coarse = coarse_minimum(objective, starts[:_FIRST_DESCENTS], is_off)
            if _is_above(coarse, best, _HOPELESS):
                hopeless.append(switched_off)
            elif not _is_above(coarse, best, _NOT_WORTH_FINISHING):
                found = descend_holding(residuals, box, coarse.point, is_off, USUAL)
                if found.sum_of_squares < best.sum_of_squares:
                    best = descend(residuals, box, found.point) if switched_off else found
    return best.point


def _draws(objective: Objective, spread: float, seed: int) -> np.ndarray:
    """They differ only in the motion, since the data give all else a good start."""
    random = np.random.default_rng(seed)
    draws = np.tile(objective.start, (_DRAWS, 1))
    scatter = random.standard_normal((_DRAWS, objective.shapes_motion.sum()))
    draws[:, objective.shapes_motion] += np.log(spread) * scatter
    return objective.box.clip(draws)


def coarse_minimum(
    objective: Objective, starts: list[np.ndarray], is_held: np.ndarray | None = None
) -> Minimum:
    """From points that may be far off: a short descent from each, and a longer from the best."""
    held = np.zeros(len(objective.names), bool) if is_held is None else is_held
    box = objective.box
    ends = []
    for start in starts:
        ends.append(descend_holding(_softened(objective), box, start, held, _FIRST))
        if ends[-1].sum_of_squares < _NEAR_ENOUGH * len(objective.penalty):
            break
    lowest = min(ends, key=lambda end: end.sum_of_squares)
    return descend_holding(exact_residuals(objective), box, lowest.point, held, COARSE)


def _best_first(objective: Objective, points: np.ndarray) -> list[np.ndarray]:
    softened = _softened(objective)
    return sorted(points, key=lambda point: np.sum(softened(point) ** 2))


def _softened(objective: Objective) -> Residuals:
    return lambda point: objective.softened(objective.filled(objective.residuals(point)))


def _is_above(found: Minimum, best: Minimum, margin: tuple[float, float]) -> bool:
    rise, share = margin
    return found.sum_of_squares > best.sum_of_squares * (1 + share) + rise

"""Metropolis walks of many points at once, on a density that is quick to compute."""

from collections.abc import Callable

import numpy as np

from tugcore.fitting.residuals.coordinates import Box

_LONGEST_STEP = 2.5  # over the root of the dimension; 1.7 would be best on a normal density
_STEP_RANGE = 10  # the factor between the longest and the shortest step


def walked(
    starts: np.ndarray,
    log_density: Callable[[np.ndarray], np.ndarray],
    steps: np.ndarray,
    box: Box,
    random: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Where each row's walk of so many steps ends, and how far the density's logarithm rose.

    The steps are differences between the other starts (ter Braak, Stat Comput 16:239, 2006).
    """
    count, size = starts.shape
    points = starts.copy()
    at_start = log_density(points)
    here = at_start.copy()
    for step in range(steps.max()):
        (walking,) = np.nonzero(steps > step)
        first, second = (walking + random.integers(1, count, (2, len(walking)))) % count
        shortening = _STEP_RANGE ** random.random((len(walking), 1)) ** 2
        moves = _LONGEST_STEP / np.sqrt(size) / shortening * (starts[first] - starts[second])
        trials = points[walking] + moves
        there = log_density(trials)
        is_taken = random.exponential(size=len(walking)) > here[walking] - there
        is_taken &= (trials == box.clip(trials)).all(axis=1)
        points[walking[is_taken]] = trials[is_taken]
        here[walking[is_taken]] = there[is_taken]
    return points, here - at_start

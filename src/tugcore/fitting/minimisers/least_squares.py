"""Minimising residuals that have no noise, with SciPy's bounded trust-region solver."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective

Residuals = Callable[[np.ndarray], np.ndarray]

_DRAWS = 24  # starting points that a search tries once
_ROUGH_DESCENTS = 2  # from the best of those
_MARGIN = 1e-9  # outside the bounds; from a point right on one, SciPy's first step is tiny
_DIFFERENCE = 1e-6  # of a coordinate, for slopes


class Minimum(NamedTuple):
    point: np.ndarray
    sum_of_squares: float


class Patience(NamedTuple):
    least_gain: float  # a descent ends when a step gains less than this share of the sum
    most_steps: int


ROUGH = Patience(least_gain=1e-2, most_steps=25)
THOROUGH = Patience(least_gain=1e-5, most_steps=100)
PROFILE = Patience(least_gain=1e-4, most_steps=60)  # its refits start near their minimum


def descend(
    residuals: Residuals, box: Box, start: np.ndarray, patience: Patience = THOROUGH
) -> Minimum:
    """The nearest minimum of the sum of squares."""
    if not len(start):
        return Minimum(start, float(np.sum(residuals(start) ** 2)))
    # SciPy sizes its first step by the point, so the point is counted from the start.
    found = least_squares(
        lambda move: residuals(start + move),
        x0=np.zeros(len(start)),
        bounds=(box.low - start - _MARGIN, box.high - start + _MARGIN),
        ftol=patience.least_gain,
        max_nfev=patience.most_steps,
    )
    return Minimum(point=box.clip(start + found.x), sum_of_squares=2 * found.cost)


def exact_residuals(objective: Objective) -> Residuals:
    """The objective as a plain function, which gives a number for every residual."""
    return lambda point: objective.filled(objective.residuals(point))


def slopes_of(residuals: Residuals, box: Box, point: np.ndarray) -> np.ndarray:
    """The Jacobian, by differences that stay inside the box."""
    here = residuals(point)
    steps = np.where(point + _DIFFERENCE < box.high, _DIFFERENCE, -_DIFFERENCE)
    changes = [residuals(point + move) - here for move in np.diag(steps)]
    return np.column_stack(changes) / steps


def best_descent(objective: Objective, starts: list[np.ndarray]) -> np.ndarray:
    """The lowest of the minima that are nearest to these points."""
    minima = [descend(exact_residuals(objective), objective.box, start) for start in starts]
    return min(minima, key=lambda minimum: minimum.sum_of_squares).point


def search_exactly(
    objective: Objective, spread: float, seed: int, tries_given_cargo: bool
) -> np.ndarray:
    """Draw points around the start, descend roughly from the best, and finish the lowest."""

    def softened(point: np.ndarray) -> np.ndarray:
        return objective.softened(objective.filled(objective.residuals(point)))

    random = np.random.default_rng(seed)
    widths = np.log(spread) * objective.shapes_motion  # the data give the noise a good start
    scatter = widths * random.standard_normal((_DRAWS, len(objective.names)))
    draws = objective.box.clip(objective.start + scatter)
    starts = sorted(draws, key=lambda point: float(np.sum(softened(point) ** 2)))
    if tries_given_cargo:
        starts.insert(0, objective.start)

    rough = [descend(softened, objective.box, start, ROUGH) for start in starts[:_ROUGH_DESCENTS]]
    lowest = min(rough, key=lambda minimum: minimum.sum_of_squares)
    return best_descent(objective, [lowest.point])

"""The profile likelihood (Venzon and Moolgavkar, Appl Stat 37:87, 1988).

One parameter, or the ratio of two, is held ever farther from the best fit while all else is
refitted, until χ² has risen by the threshold. Unlike a covariance matrix, this follows flat and
curved valleys. A profile is given the function that refits, and knows nothing of the residuals.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tugcore.fitting.minimisers.least_squares import Minimum
from tugcore.fitting.minimisers.surface_descent import covariance_from
from tugcore.fitting.residuals.coordinates import Box

_MOST_TRIALS = 60
_LONGEST_STEP = 0.5  # outward; a refit must not lose its valley
_FLAT = 0.2  # below this height, a profile's slope says little about where it ends
_FREE_GUESSES = 4  # by plain interpolation; after that a bracket must shrink by a set share
_LEAST_SHRINKAGE = 0.2
_WIDEST_BRACKET = 0.01  # of the way gone; within it, a jump in χ² counts as located
_ON_A_LIMIT = 1e-9


class Direction(NamedTuple):
    """One way along a coordinate, or along its difference from another: a ratio's logarithm."""

    sign: int
    column: int
    against: int | None = None

    def of(self, points: np.ndarray) -> np.ndarray:
        """How far a point, or each row, lies in this direction."""
        if self.against is None:
            return self.sign * points[..., self.column]
        return self.sign * (points[..., self.column] - points[..., self.against])

    def vector(self, size: int) -> np.ndarray:
        return self.of(np.eye(size))

    def farthest_of(self, points: np.ndarray) -> np.ndarray:
        return points[self.of(points).argmax()]

    def limit(self, box: Box) -> float:
        """How far the bounds allow a point to lie."""
        corner = np.where(self.vector(len(box.low)) > 0, box.high, box.low)
        return float(self.of(corner))


class Slice:
    """The points that lie exactly so far in a direction. They have one coordinate fewer.

    Attributes:
        position: how far they lie.
        box: the bounds of the remaining coordinates.
        basis: the derivatives of a whole point by the remaining coordinates.
    """

    def __init__(self, direction: Direction, position: float, box: Box) -> None:
        self.position = position
        held = direction.sign * position
        low = box.low.copy()
        high = box.high.copy()
        basis = np.eye(len(low))
        if direction.against is not None:
            # The held coordinate follows the other one, which so takes on its bounds too.
            other = direction.against
            basis[direction.column, other] = 1
            low[other] = max(low[other], low[direction.column] - held)
            high[other] = max(min(high[other], high[direction.column] - held), low[other])
        self._remains = np.arange(len(low)) != direction.column
        self._offset = np.where(self._remains, 0, held)
        self.basis = basis[:, self._remains]
        self.box = Box(low[self._remains], high[self._remains])

    def reduced(self, point: np.ndarray) -> np.ndarray:
        """The remaining coordinates of a whole point, within their bounds."""
        return self.box.clip(point[self._remains])

    def whole(self, reduced: np.ndarray) -> np.ndarray:
        return self._offset + self.basis @ reduced


# The minimum within a slice, from a first guess. Both are in the slice's coordinates.
Refit = Callable[[Slice, np.ndarray], Minimum]


class _Trial(NamedTuple):
    point: np.ndarray
    position: float
    height: float  # √(rise of χ² / threshold): 1 at the end, and linear if the residuals are


class Profile:
    """The profiles around one best fit."""

    def __init__(self, best: Minimum, jacobian: np.ndarray, box: Box, threshold: float) -> None:
        """`jacobian` is the residuals' at the best fit. It only serves for first guesses."""
        self._best = best
        self._box = box
        self._threshold = threshold
        self._covariance = covariance_from(jacobian, widest=1)

    def end(
        self,
        direction: Direction,
        refit: Refit,
        *,
        tolerance: float,
        start: np.ndarray | None = None,
        reach: float = np.inf,
    ) -> np.ndarray:
        """The point where the profile crosses the threshold, or else meets a bound.

        Args:
            tolerance: how near 1 the height must come.
            start: where the end is expected, if that is known.
            reach: how far past `start` to go at most.
        """
        origin = float(direction.of(self._best.point))
        inside = _Trial(self._best.point, origin, height=0)
        outside = None
        if start is None:
            trial = inside
        else:
            trial = self._tried(direction, refit, float(direction.of(start)), guess=start)
        limit = min(direction.limit(self._box), trial.position + reach)

        for count in range(_MOST_TRIALS):
            if abs(trial.height - 1) < tolerance:
                return trial.point
            if trial.height < 1:
                inside = trial
            else:
                outside = trial

            gone = inside.position - origin
            if outside is None:
                if limit - inside.position < _ON_A_LIMIT:
                    break
                position, guess = self._outward(direction, inside, gone, limit)
            else:
                if outside.position - inside.position <= min(tolerance, _WIDEST_BRACKET) * gone:
                    break
                position, guess = _between(inside, outside, is_slow=count > _FREE_GUESSES)
            trial = self._tried(direction, refit, position, guess)
        return inside.point

    def _tried(
        self, direction: Direction, refit: Refit, position: float, guess: np.ndarray
    ) -> _Trial:
        held = Slice(direction, position, self._box)
        minimum = refit(held, held.reduced(guess))
        rise = max(minimum.sum_of_squares - self._best.sum_of_squares, 0)
        return _Trial(held.whole(minimum.point), position, np.sqrt(rise / self._threshold))

    def _outward(
        self, direction: Direction, inside: _Trial, gone: float, limit: float
    ) -> tuple[float, np.ndarray]:
        """The next position while no trial has passed the threshold, and a guess of the point."""
        vector = direction.vector(len(inside.point))
        valley = self._covariance @ vector
        variance = max(vector @ valley, np.finfo(float).tiny)
        if inside.height > _FLAT:
            step = gone * (1 / inside.height - 1)
        else:
            step = max(np.sqrt(self._threshold * variance), gone)
        step = min(step, _LONGEST_STEP, limit - inside.position)
        along_valley = np.clip(step * valley / variance, -_LONGEST_STEP, _LONGEST_STEP)
        return inside.position + step, inside.point + along_valley


def _between(inside: _Trial, outside: _Trial, is_slow: bool) -> tuple[float, np.ndarray]:
    """The position between two trials where the height should be 1, and a guess of the point."""
    share = (1 - inside.height) / (outside.height - inside.height)
    if is_slow:
        share = min(max(share, _LEAST_SHRINKAGE), 1 - _LEAST_SHRINKAGE)
    position = inside.position + share * (outside.position - inside.position)
    return position, inside.point + share * (outside.point - inside.point)

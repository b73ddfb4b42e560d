"""Minimising residuals that have no noise, by the Levenberg–Marquardt method within bounds.

Nearly all the time goes to Jacobians. So each serves several steps, and is corrected after each by
Broyden's update, in Schubert's form that keeps its zeros (Math Comp 24:27, 1970). The damping
follows Nielsen (Damping Parameter in Marquardt's Method, 1999). SciPy's `least_squares` reaches the
same minima of real tracks with twice as many residuals computed.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tugcore.fitting.minimisers.gauss_newton import stepped
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective

Residuals = Callable[[np.ndarray], np.ndarray]
Jacobian = Callable[[np.ndarray], np.ndarray]

_DIFFERENCE = 1e-6  # of a coordinate, for the Jacobian
_LONGEST_STEP = 1.0  # of any coordinate
_STEPS_A_JACOBIAN = 4
_MOST_FAILURES = 12  # in a row, with a fresh Jacobian
_FIRST_DAMPING = 0.1  # of the sum of squares
_LEAST_DAMPING = 1e-13  # of the largest curvature, which keeps a step defined
_POOR_GAIN = 0.25  # of what a step promised; then the Jacobian is computed anew


class Minimum(NamedTuple):
    point: np.ndarray
    sum_of_squares: float


class Patience(NamedTuple):
    """A descent ends when a Jacobian gains less than either of these, and promises no more."""

    least_gain: float  # in the sum of squares
    least_share: float  # of that sum
    most_jacobians: int


COARSE = Patience(least_gain=0.05, least_share=1e-2, most_jacobians=12)
USUAL = Patience(least_gain=1e-2, least_share=1e-5, most_jacobians=60)
PROFILE = Patience(least_gain=3e-3, least_share=1e-5, most_jacobians=40)
POLISHING = Patience(least_gain=1e-5, least_share=1e-6, most_jacobians=4)


class _Descent:
    def __init__(
        self, residuals: Residuals, box: Box, start: np.ndarray, jacobian: Jacobian
    ) -> None:
        self._function = residuals
        self._jacobian_at = jacobian
        self._box = box
        self.point = box.clip(start)
        self._residuals = residuals(self.point)
        self.sum = float(self._residuals @ self._residuals)
        self._damping = _FIRST_DAMPING * max(self.sum, 1)

    def step_on(self) -> float:
        """Use one Jacobian. Return what it still promises, were there no damping."""
        jacobian = self._jacobian_at(self.point)
        is_entry = jacobian != 0
        steps = failures = 0
        while steps < _STEPS_A_JACOBIAN and failures < _MOST_FAILURES:
            trial, promised = self._proposed(jacobian, self._damping)
            if promised <= np.finfo(float).eps * self.sum:
                break
            residuals = self._function(trial)
            gain_ratio = (self.sum - residuals @ residuals) / promised
            if gain_ratio <= 0:
                if steps:
                    break  # the Jacobian may be to blame
                self._damping *= 4
                failures += 1
                continue
            move = trial - self.point
            surprise = residuals - self._residuals - jacobian @ move
            moves = is_entry * move
            squared_length = moves @ move + _DIFFERENCE**2  # a shorter move says nothing new
            jacobian = jacobian + moves * (surprise / squared_length)[:, None]
            if not steps or gain_ratio > 1 / 2:
                self._damping *= max(1 / 5, 1 - (2 * min(gain_ratio, 1) - 1) ** 3)
            self.point, self._residuals, self.sum = trial, residuals, float(residuals @ residuals)
            steps += 1
            if gain_ratio < _POOR_GAIN:
                break
        return self._proposed(jacobian, damping=0)[1] if steps else 0.0

    def _proposed(self, jacobian: np.ndarray, damping: float) -> tuple[np.ndarray, float]:
        """Where a step leads, and what it promises to gain."""
        least = _LEAST_DAMPING * max(np.sum(jacobian**2, axis=0).max(), 1)
        trial = stepped(
            self.point,
            self._residuals,
            jacobian,
            damping=max(damping, least),
            box=self._box,
            radius=_LONGEST_STEP,
        )
        expected = self._residuals + jacobian @ (trial - self.point)
        return trial, self.sum - float(expected @ expected)


def descend(
    residuals: Residuals,
    box: Box,
    start: np.ndarray,
    patience: Patience = USUAL,
    jacobian: Jacobian | None = None,
) -> Minimum:
    """The nearest minimum of the sum of squares. By default the Jacobian is by differences."""
    descent = _Descent(residuals, box, start, jacobian or partial(jacobian_of, residuals, box))
    had_stalled = False
    for _ in range(patience.most_jacobians if len(start) else 0):
        before = descent.sum
        promised = descent.step_on()
        least = max(patience.least_gain, patience.least_share * descent.sum)
        has_stalled = before - descent.sum < least
        if has_stalled and (promised < least or had_stalled):
            break
        had_stalled = has_stalled
    return Minimum(descent.point, descent.sum)


def descend_holding(
    residuals: Residuals, box: Box, start: np.ndarray, is_held: np.ndarray, patience: Patience
) -> Minimum:
    """The nearest minimum at which these coordinates are as in `start`."""

    def completed(others: np.ndarray) -> np.ndarray:
        point = start.copy()
        point[~is_held] = others
        return point

    of_others = Box(box.low[~is_held], box.high[~is_held])
    found = descend(
        lambda others: residuals(completed(others)), of_others, start[~is_held], patience
    )
    return found._replace(point=completed(found.point))


def exact_residuals(objective: Objective) -> Residuals:
    """The objective as a plain function, which gives a number for every residual."""
    return lambda point: objective.filled(objective.residuals(point))


def jacobian_of(residuals: Residuals, box: Box, point: np.ndarray) -> np.ndarray:
    """The Jacobian, by differences that stay inside the box."""
    here = residuals(point)
    steps = np.where(point + _DIFFERENCE < box.high, _DIFFERENCE, -_DIFFERENCE)
    changes = [residuals(point + move) - here for move in np.diag(steps)]
    return np.column_stack(changes) / steps


def reusing_jacobian(residuals: Residuals, box: Box, within: float) -> Jacobian:
    """It gives the latest one again, until a coordinate has moved by more than `within`."""
    latest: list[np.ndarray] = []

    def jacobian(point: np.ndarray) -> np.ndarray:
        if not latest or np.abs(point - latest[0]).max() > within:
            latest[:] = point, jacobian_of(residuals, box, point)
        return latest[1]

    return jacobian


def best_descent(objective: Objective, starts: list[np.ndarray]) -> np.ndarray:
    """The lowest of the minima that are nearest to these points."""
    minima = [descend(exact_residuals(objective), objective.box, start) for start in starts]
    return min(minima, key=lambda minimum: minimum.sum_of_squares).point

"""Confidence intervals by profile likelihood (Venzon and Moolgavkar, Appl Stat 37:87, 1988).

One parameter is pushed away from the best fit while all the others are refitted, until χ² has
risen by the threshold. Unlike a covariance matrix, this follows flat and curved valleys.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from tugcore.fitting.descent import Box, Pace, improve, jacobian
from tugcore.fitting.problem import Problem, derived_seed

_LONGEST_STEP = 0.8
_MAX_STEPS = 25
_RESOLUTION = 0.05  # of an interval's width: noise hides whether an end this near a bound is on it


class Interval(NamedTuple):
    parameter: str
    value: float
    low: float
    high: float
    low_at_bound: bool
    high_at_bound: bool

    @property
    def status(self) -> str:
        if self.low_at_bound and self.high_at_bound:
            return "not determined"
        if self.low_at_bound or self.high_at_bound:
            return f"not determined ({'upper' if self.low_at_bound else 'lower'} limit only)"
        return "determined"


def profile_intervals(
    problem: Problem,
    best: np.ndarray,
    confidence: float,
    events: float,
    seed: int,
    refit_steps: int = 7,
    report: Callable[[str], None] | None = None,
) -> list[Interval]:
    profiler = _Profiler(problem, best, float(chdtri(1, 1 - confidence)), events, seed)
    profiler.refit_steps = refit_steps
    ends = np.empty((2, len(best)))
    for index, name in enumerate(problem.names):
        ends[:, index] = [profiler.edge(index, side) for side in (-1, 1)]
        if report:
            report(f"profiled {name} ({index + 1} of {len(best)})")
    # A point that fits well enough lies in every interval, whichever profile came across it.
    low = np.min([ends[0], best, *profiler.inside], axis=0)
    high = np.max([ends[1], best, *profiler.inside], axis=0)
    near = _RESOLUTION * (high - low) + 1e-9
    low = np.where(low - problem.box.low <= near, problem.box.low, low)
    high = np.where(problem.box.high - high <= near, problem.box.high, high)
    at_bounds = (low == problem.box.low).tolist(), (high == problem.box.high).tolist()
    values = (problem.parameters_at(point).tolist() for point in (best, low, high))
    return [Interval(*row) for row in zip(problem.names, *values, *at_bounds, strict=True)]


class _Profiler:
    refit_steps: int

    def __init__(
        self, problem: Problem, best: np.ndarray, threshold: float, events: float, seed: int
    ) -> None:
        self.problem, self.best, self.threshold = problem, best, threshold
        self.events, self.seed = events, derived_seed(seed, "profile")
        self.minimum = problem.chi_square(best, 4 * events, self.seed)
        self.inside: list[np.ndarray] = []
        self.pace = Pace(events, difference=0.1, radius=0.5, central=False)
        slopes = jacobian(partial(problem.residuals, seed=self.seed), problem.box, best, self.pace)
        # Only a guide for the first step; the unit matrix keeps that short along flat directions.
        self.covariance = np.linalg.pinv(slopes.T @ slopes + np.eye(len(best)), hermitian=True)

    def edge(self, index: int, side: int) -> float:
        """Where the profile of one parameter crosses the threshold, or else its bound."""
        bound = (self.problem.box.high if side > 0 else self.problem.box.low)[index]
        variance = max(self.covariance[index, index], 1e-12)
        heading = self.covariance[index] / variance
        step = min(0.7 * np.sqrt(self.threshold * variance), _LONGEST_STEP)
        point, rise = self.best, 0.0
        for _ in range(_MAX_STEPS):
            room = side * (bound - point[index])
            if room <= 1e-9:
                return bound
            move = side * min(step, room)
            trial, trial_rise = self._refit(point + heading * move, index, point[index] + move)
            if trial_rise > self.threshold:
                # A long step can lose the valley, so only a short or a narrow miss counts.
                if (
                    trial_rise < 2 * self.threshold
                    or abs(move) < 0.25 * abs(point - self.best)[index]
                ):
                    return point[index] + move * self._crossing(rise, trial_rise)
                step = abs(move) * max(self._crossing(rise, trial_rise), 0.3) * 0.8
                continue
            heading, point, rise = (trial - point) / move, trial, trial_rise
            self.inside.append(point)
            step = min(step * (1.8 if rise < self.threshold / 2 else 1.0), _LONGEST_STEP)
        return point[index]

    def _crossing(self, before: float, after: float) -> float:
        """The fraction of a step at which the threshold is met; √Δχ² is close to linear."""
        start, end, level = np.sqrt([max(before, 0), after, self.threshold])
        return float((level - start) / (end - start))

    def _refit(self, guess: np.ndarray, index: int, value: float) -> tuple[np.ndarray, float]:
        problem, others = self.problem, np.arange(len(guess)) != index
        box = Box(problem.box.low[others], problem.box.high[others], problem.box.penalty)

        def residuals(rest: np.ndarray, events: float) -> np.ndarray:
            return problem.residuals(np.insert(rest, index, value), events, self.seed)

        rest = np.clip(guess[others], box.low, box.high)
        here = residuals(rest, self.events)
        rise, pace = box.cost(here) - self.minimum, self.pace
        for _ in range(self.refit_steps if len(rest) else 0):
            if rise < self.threshold / 2:
                break  # well inside: how far inside does not matter
            rest, here = improve(residuals, box, rest, here, pace)
            before, rise = rise, box.cost(here) - self.minimum
            if before - rise < 0.1 * self.threshold:
                if rise <= self.threshold or pace.central:
                    break
                # Giving up too early would narrow the interval, so try better derivatives first.
                pace = pace._replace(central=True, radius=pace.radius / 2)
        return np.insert(rest, index, value), rise

"""Confidence intervals by profile likelihood (Venzon and Moolgavkar, Appl Stat 37:87, 1988).

One parameter, or the ratio of two, is pushed away from the best fit while all else is refitted,
until χ² has risen by the threshold. Unlike a covariance matrix, this follows flat and curved
valleys. For simulated quantities, a response surface proposes each end. Simulations there correct
the surface, round after round, until it is sure of the ends.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import Problem
from tugcore.fitting.surfaces import Exact, Response

_LONGEST_STEP, _REACH, _LAST_REACH = 0.5, 0.5, 0.05  # of a refit, a round, and past all simulations
# The χ² that a refit pays for straying a unit from the latest simulation, in the first round and
# the last. So the ends roam at first, and then settle where they have been simulated.
_TETHERS = (0.3, 50.0)
_STIFF = 1e3  # the weight that holds the pushed parameter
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
    joint: Joint,
    best: np.ndarray,
    confidence: float,
    events: float,
    seed: int,
    steps: int = 7,
    ratios: Mapping[str, tuple[int, int]] | None = None,
) -> list[Interval]:
    """An interval for each parameter, and then for each of the `ratios` of two coordinates."""
    surfaces = [
        Response(part, local, events / 3, seed + k)
        if isinstance(part, Problem) and not part.is_exact
        else Exact(part)
        for k, (part, local) in enumerate(joint.each(best))
    ]
    profiler, unit = (
        _Profiler(joint, surfaces, best, float(chdtri(1, 1 - confidence))),
        np.eye(len(best)),
    )
    lines = np.array([*unit, *(unit[i] - unit[j] for i, j in (ratios or {}).values())])
    headings = np.vstack([-lines, lines])
    ends, tried = [best] * len(headings), [best]
    threshold = profiler.threshold
    rounds = 0 if joint.is_exact else 4 * steps
    for done in range(rounds):
        profiler.tether = _TETHERS[0] * (_TETHERS[1] / _TETHERS[0]) ** (done / rounds)
        profiler.tolerance = 0.01 + 0.15 * (1 - done / rounds)
        # The ratios join in later, when the surface knows the valley.
        active = [
            k for k in range(len(ends)) if k % len(lines) < len(best) or 3 * done > 2 * rounds
        ]
        # A higher threshold at first lets the ends cross low ridges.
        profiler.threshold = threshold * max(2.2 - 2 * done / rounds, 1)
        near = profiler.within(tried, 1.5)
        for k in active:
            ends[k] = profiler.edge(headings[k], near[np.argmax(near @ headings[k])], _REACH)
        profiler.descend()
        for surface, place in profiler.parts:
            surface.learn([point[place] for point in (profiler.best, *(ends[k] for k in active))])
        tried += [profiler.best, *(ends[k] for k in active)]
        profiler.settle()
    near, reach = profiler.within(tried, 1.3), _LAST_REACH if rounds else np.inf
    ends = [profiler.edge(heading, near[np.argmax(near @ heading)], reach) for heading in headings]

    # A point that fits well enough lies in every interval, whichever profile came across it.
    inside = np.array([best, *profiler.within(tried, 1), *ends])
    reached, box = inside @ lines.T, joint.box
    low, high = inside.min(axis=0), inside.max(axis=0)
    near = _RESOLUTION * (high - low) + 1e-9
    at_low, at_high = inside - box.low <= near, box.high - inside <= near
    # Noise also hides whether a point on a bound is just inside or just outside.
    doubtful = profiler.within(tried, 1.5)
    to_low = at_low.any(axis=0) | (doubtful - box.low <= near).any(axis=0)
    to_high = at_high.any(axis=0) | (box.high - doubtful <= near).any(axis=0)
    low, high = (
        np.where(to_low, box.low, low),
        np.where(to_high, box.high, high),
    )
    values = (joint.parameters_at(point).tolist() for point in (best, low, high))
    flags = to_low.tolist(), to_high.tolist()
    found = [Interval(*row) for row in zip(joint.names, *values, *flags, strict=True)]
    for (name, (i, j)), logs in zip((ratios or {}).items(), reached.T[len(best) :], strict=True):
        least, most = logs.argmin(), logs.argmax()
        is_held = (
            bool(at_low[least, i] or at_high[least, j]),
            bool(at_high[most, i] or at_low[most, j]),
        )
        found.append(Interval(name, *np.exp(logs[[0, least, most]]).tolist(), *is_held))  # type: ignore[call-arg]
    return found


class _Profiler:
    def __init__(
        self, joint: Joint, surfaces: list[Exact | Response], best: np.ndarray, threshold: float
    ) -> None:
        self.box, self.best, self.threshold = joint.box, best, threshold
        self.parts = list(zip(surfaces, joint.places, strict=True))
        self.tether, self.tolerance = 0.0, 0.01
        self.settle()

    def settle(self) -> None:
        """Take the minimum from the surfaces as they now are."""
        self.minimum = float(np.sum(self._value(self.best) ** 2))
        slopes = self._slopes(self.best)
        # Only a guide for the first step; the unit matrix keeps that short along flat directions.
        self.covariance = np.linalg.pinv(slopes.T @ slopes + np.eye(len(self.best)), hermitian=True)

    def descend(self) -> None:
        """A noisy search ends above the minimum, which would widen every interval."""
        self.best = self._refit(self.best, 0 * self.best, 0, self.best, max(self.tether, 3))[0]

    def within(self, points: list[np.ndarray], thresholds: float) -> np.ndarray:
        rows = np.array(points)
        costs = sum(np.sum(s.values(rows[:, place]) ** 2, axis=1) for s, place in self.parts)
        return rows[costs <= self.minimum + thresholds * self.threshold]

    def edge(self, heading: np.ndarray, start: np.ndarray, reach: float) -> np.ndarray:
        """Where the profile crosses the threshold, or meets a bound, or is `reach` past `start`."""
        stop = min(
            heading @ np.where(heading > 0, self.box.high, self.box.low), heading @ start + reach
        )
        first = np.sqrt(self.threshold * max(heading @ self.covariance @ heading, 1e-12))
        inner, rise, outer, excess = self.best, 0.0, None, 0.0
        guess, target, away = start, heading @ start, start - self.best
        for _ in range(40):
            # The tether slides from the start to the best fit, so that an end can step back.
            share = abs(target - heading @ self.best) / max(abs(heading @ away), 1e-12)
            anchor = self.best + min(share, 1) * away
            point, height = (
                (guess, 0.0)
                if guess is self.best and target == heading @ guess
                else self._refit(guess, heading, target, anchor, self.tether * away.any())
            )
            if abs(height - 1) < self.tolerance:
                return point
            if height < 1:
                inner, rise = point, height
            else:
                outer, excess = point, height
            gone = heading @ (inner - self.best)
            if outer is not None and heading @ (outer - inner) < 0.01 * gone:
                return inner
            if outer is not None:
                guess = inner + np.clip((1 - rise) / (excess - rise), 0.1, 0.9) * (outer - inner)
                target = heading @ guess
            elif stop - heading @ inner < 1e-3:
                return inner
            else:
                move = gone * (1 / rise - 1) if rise > 0.2 else max(first, gone)
                guess, target = inner, min(heading @ inner + min(move, _LONGEST_STEP), stop)
        return inner

    def _refit(
        self,
        point: np.ndarray,
        heading: np.ndarray,
        target: float,
        anchor: np.ndarray,
        stiffness: float,
    ) -> tuple[np.ndarray, float]:
        """The best point whose coordinate along `heading` is `target`, and its √(Δχ²/threshold)."""
        tether = np.sqrt(stiffness) * np.eye(len(point))

        def misses(at: np.ndarray) -> np.ndarray:
            return np.concatenate(
                [self._value(at), tether @ (at - anchor), [_STIFF * (heading @ at - target)]]
            )

        here, damping, count = misses(point), 0.1, len(self.box.penalty)
        slopes = np.vstack([self._slopes(point), tether, _STIFF * heading])
        for _ in range(12):
            move = self._bounded_step(slopes, here, damping, point)
            if here @ here - np.sum((here + slopes @ move) ** 2) < 0.005 * self.threshold:
                break
            if (there := misses(point + move)) @ there < here @ here:
                point, here, damping = point + move, there, max(damping / 3, 0.03)
                slopes[:count] = self._slopes(point)
            else:
                damping = max(8 * damping, 1)
        return point, float(
            np.sqrt(max(here[:count] @ here[:count] - self.minimum, 0) / self.threshold)
        )

    def _bounded_step(
        self, slopes: np.ndarray, here: np.ndarray, damping: float, point: np.ndarray
    ) -> np.ndarray:
        """A damped Gauss–Newton step. A coordinate that would pass its limit is held there."""
        low = np.maximum(self.box.low - point, -2 * _LONGEST_STEP)
        high = np.minimum(self.box.high - point, 2 * _LONGEST_STEP)
        matrix, pull = slopes.T @ slopes + damping * np.eye(len(point)), -slopes.T @ here
        move, free = np.zeros(len(point)), np.ones(len(point), bool)
        while free.any():
            move[free] = np.linalg.solve(
                matrix[free][:, free], (pull - matrix @ (move * ~free))[free]
            )
            if not (past := np.maximum(low - move, move - high)).max() > 0:
                break
            k = past.argmax()
            move[k], free[k] = np.clip(move[k], low[k], high[k]), False
        return move

    def _value(self, point: np.ndarray) -> np.ndarray:
        return np.concatenate([surface.value(point[place]) for surface, place in self.parts])

    def _slopes(self, point: np.ndarray) -> np.ndarray:
        unit = np.eye(len(point))
        return np.vstack(
            [surface.slopes(point[place]) @ unit[place] for surface, place in self.parts]
        )

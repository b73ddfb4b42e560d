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
from tugcore.fitting.valley import TIGHTEST, Valley

_REACH, _LAST_REACH = 0.5, 0.05  # of a round, and past all simulations
_LOOSEST = 0.3  # the tether of the first round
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
    valley, unit = Valley(joint, best, events, seed), np.eye(len(best))
    valley.threshold = threshold = float(chdtri(1, 1 - confidence))
    lines = np.array([*unit, *(unit[i] - unit[j] for i, j in (ratios or {}).values())])
    headings = np.vstack([-lines, lines])
    ends, tried = [best] * len(headings), [best]
    rounds = 0 if joint.is_exact else 4 * steps
    for done in range(rounds):
        valley.tether = _LOOSEST * (TIGHTEST / _LOOSEST) ** (done / rounds)
        valley.tolerance = 0.01 + 0.15 * (1 - done / rounds)
        # The ratios join in later, when the surface knows the valley.
        active = [
            k for k in range(len(ends)) if k % len(lines) < len(best) or 3 * done > 2 * rounds
        ]
        # A higher threshold at first lets the ends cross low ridges.
        valley.threshold = threshold * max(2.2 - 2 * done / rounds, 1)
        near = valley.within(tried, 1.5)
        for k in active:
            ends[k] = valley.edge(headings[k], near[np.argmax(near @ headings[k])], _REACH)
        # A noisy search ends above the minimum, which would widen every interval.
        valley.descend(max(valley.tether, 3))
        valley.learn([ends[k] for k in active])
        tried += [valley.best, *(ends[k] for k in active)]
        valley.settle()
    near, reach = valley.within(tried, 1.3), _LAST_REACH if rounds else np.inf
    ends = [valley.edge(heading, near[np.argmax(near @ heading)], reach) for heading in headings]

    # A point that fits well enough lies in every interval, whichever profile came across it.
    inside = np.array([best, *valley.within(tried, 1), *ends])
    reached, box = inside @ lines.T, joint.box
    low, high = inside.min(axis=0), inside.max(axis=0)
    near = _RESOLUTION * (high - low) + 1e-9
    at_low, at_high = inside - box.low <= near, box.high - inside <= near
    # Noise also hides whether a point on a bound is just inside or just outside.
    doubtful = valley.within(tried, 1.5)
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

"""Putting the ends of simulated intervals to the test.

A surface can be wrong where it has few simulations, and a search can stop short in a flat valley.
So an end is confirmed only if it passes both of these:

1. It goes no farther. Its own search runs on, and a second one, from another part of the region,
   holds the parameter a little past the end and refits the rest. Neither may get that far.
2. A fresh simulation at the end gives a χ² that has risen by the threshold. Where χ² jumps, as
   a state's velocity crosses the camera's threshold, two such simulations lie on either side.

Ends that fail get further passes, up to a budget.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tugcore.fitting.intervals.explorer import CAUTIOUS, DOUBTFUL, Explorer, Pace
from tugcore.fitting.intervals.profile import Direction, Slice
from tugcore.fitting.minimisers.response_surface import NoisySum
from tugcore.fitting.minimisers.surface_descent import Tether
from tugcore.fitting.seeds import derived_seed
from tugcore.parallel import counted

_MARGIN = 0.1  # of an interval's width: how far "a little past the end" is
_STIFFNESSES = (1.0, 5.0, 25.0)  # of the tethers, in the rounds of one pass
_PROMISING = 2.5  # thresholds; the second search's point is simulated if it rises less
# A rise this far from the threshold moves an end by about a tenth of its interval.
_TOLERANCE = 0.4  # thresholds
_WANTED_NOISE = 0.22  # thresholds
_MOST_NOISE = 0.35  # thresholds; a fresh simulation that is noisier confirms nothing
_LONGEST = 8  # times the budget's events, for a fresh simulation
# The budget. Each pass that is allowed adds so many tries, and so many more for each end.
_TRIES_A_PASS = 8
_TRIES_AN_END = 0.2
_ON_A_BOUND = 1e-6


class _Check(NamedTuple):
    """A fresh simulation at an end that went no farther."""

    position: float
    chi_square: NoisySum


class Confirmation:
    def __init__(self, explorer: Explorer, directions: Sequence[Direction], seed: int) -> None:
        self._explorer = explorer
        self._directions = directions
        self._random = np.random.default_rng(derived_seed(seed, "second search"))
        self._checks: dict[Direction, list[_Check]] = {each: [] for each in directions}

    def run(self, passes: int) -> None:
        """Try the ends that are not confirmed, until none is left or the budget is spent."""
        tries_left = passes * (_TRIES_A_PASS + _TRIES_AN_END * len(self._directions))
        for _ in counted(range(passes), passes, "confirming the intervals"):
            unconfirmed = [each for each in self._directions if not self.holds(each)]
            if not unconfirmed or tries_left < len(unconfirmed) / 2:
                return
            tries_left -= len(unconfirmed)
            self._try(unconfirmed)

    def holds(self, direction: Direction, end: np.ndarray | None = None) -> bool:
        """Whether the checks confirm an end. Since they were made, the minimum may have sunk."""
        explorer = self._explorer
        inner = []
        outer = []
        for position, chi_square in self._checks[direction]:
            rise = (chi_square.value - explorer.minimum) / explorer.threshold
            noise = chi_square.stderr / explorer.threshold
            if rise <= 1 + _TOLERANCE and noise <= _MOST_NOISE:
                inner.append((position, rise))
            elif rise > 1 + 2 * noise:
                outer.append(position)
        if not inner:
            return False

        position, rise = max(inner)
        margin = self._margin(direction)
        has_moved = end is not None and abs(direction.of(end) - position) > margin
        if has_moved or self._reached(direction) > position + margin:
            return False
        is_at_threshold = rise >= 1 - _TOLERANCE
        is_at_jump = any(0 <= past - position <= margin for past in outer)
        return is_at_threshold or is_at_jump or self._is_on_a_bound(direction, position)

    def _try(self, directions: list[Direction]) -> None:
        explorer = self._explorer
        inside = explorer.inside()
        seconds = {each: self._random.choice(inside) for each in directions}
        before = explorer.ends(directions, CAUTIOUS)
        for stiffness in _STIFFNESSES:
            ends = explorer.ends(directions, Pace(stiffness))
            promising = []
            for direction, end in ends.items():
                seconds[direction], rise = self._past(direction, end, seconds[direction], stiffness)
                if rise < _PROMISING:
                    promising.append(seconds[direction])
            explorer.learn([*ends.values(), *promising])
        explorer.settle()

        settled = {
            direction: end
            for direction, end in explorer.ends(directions, CAUTIOUS).items()
            if abs(direction.of(end - before[direction])) <= self._margin(direction)
        }
        lengths = {direction: self._length_for(end) for direction, end in settled.items()}
        for direction, end in settled.items():
            chi_square = explorer.surface.measure(end, lengths[direction])
            self._checks[direction].append(_Check(float(direction.of(end)), chi_square))
        explorer.reconsider()

    def _past(
        self, direction: Direction, end: np.ndarray, start: np.ndarray, stiffness: float
    ) -> tuple[np.ndarray, float]:
        """One round of the second search: its best point past the end, and its rise there."""
        explorer = self._explorer
        box = explorer.surface.box
        position = min(direction.of(end) + 1.5 * self._margin(direction), direction.limit(box))
        held = Slice(direction, position, box)
        guess = held.reduced(start)
        found = explorer.refit(held, guess, Tether(guess, stiffness))
        rise = (found.sum_of_squares - explorer.minimum) / explorer.threshold
        return held.whole(found.point), rise

    def _length_for(self, end: np.ndarray) -> float:
        """As long as a fresh simulation must be there, for its noise to be small enough."""
        wanted = _WANTED_NOISE * self._explorer.threshold
        length = (self._explorer.surface.expected_stderr(end) / wanted) ** 2
        return min(max(length, 1), _LONGEST)

    def _reached(self, direction: Direction) -> float:
        return float(direction.of(self._explorer.inside()).max())

    def _margin(self, direction: Direction) -> float:
        return _MARGIN * float(np.ptp(direction.of(self._explorer.inside(DOUBTFUL))))

    def _is_on_a_bound(self, direction: Direction, position: float) -> bool:
        return direction.limit(self._explorer.surface.box) - position < _ON_A_BOUND

"""Profiles on a response surface.

The surface proposes each end, and a simulation there corrects the surface, round after round. A
point counts as inside by the surface as it now is, so a later simulation can revoke it.

A search finds a surface's errors as readily as its valleys. So the minimum is chosen with the
surface's own error counted against it, while an end that is in doubt errs on the wide side.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tugcore.fitting.intervals.profile import Direction, Profile, Slice
from tugcore.fitting.minimisers.least_squares import Minimum
from tugcore.fitting.minimisers.response_surface import Linearised, ResponseSurface
from tugcore.fitting.minimisers.surface_descent import (
    Tether,
    descend_tethered,
    nearby_minimum,
)
from tugcore.parallel import counted

_RATIOS_FROM = 0.6  # of the rounds of exploring; by then the surface knows the valley
_LOOSEST = 0.3  # the stiffness of the first round's tether
_LAST_STIFFNESS = 5.0  # and of the last round of exploring
_CENTRE_STIFFNESS = 3.0
_RIDGE = 2.2  # thresholds; the first rounds go so high, to cross low ridges
DOUBTFUL = 1.5  # thresholds; noise hides whether a point below this is inside
_SETTLING_LENGTH = 4  # times the budget's events
_SETTLING_TRIES = 3
_HOPELESS = 4  # thresholds; a point above this is forgotten


class Pace(NamedTuple):
    """How boldly the ends advance in one round."""

    stiffness: float  # of the tether to the point that an end starts from
    tolerance: float = 0.15  # of an end's height
    reach: float = 0.5  # how far past that point it may go
    level: float = 1  # the rise of χ² that it seeks, in thresholds


CAUTIOUS = Pace(stiffness=100, tolerance=0.03, reach=0.1)


class Explorer:
    """A response surface, its minimum, and every point that has been proposed on it.

    Attributes:
        centre, minimum: the best point and its χ². They move as the surface learns.
    """

    def __init__(self, surface: ResponseSurface, best: np.ndarray, threshold: float) -> None:
        self.surface = surface
        self.threshold = threshold
        self._proposed = np.array([best])
        self._settled: list[np.ndarray] = []
        self.reconsider()

    def explore(self, directions: Sequence[Direction], rounds: int) -> None:
        """At first the ends roam freely. Later they settle where they have been simulated."""
        for progress in counted(np.arange(rounds) / rounds, rounds, "exploring the intervals"):
            pace = Pace(
                stiffness=_LOOSEST * (_LAST_STIFFNESS / _LOOSEST) ** progress,
                level=max(_RIDGE - 2 * progress, 1),
            )
            active = [d for d in directions if d.against is None or progress > _RATIOS_FROM]
            self.learn(self.ends(active, pace).values())

    def learn(self, points: Iterable[np.ndarray]) -> None:
        """Simulate at these points, and at the lowest that the surface now promises."""
        new = [nearby_minimum(self.surface, self._lowest, _CENTRE_STIFFNESS), *points]
        self.surface.learn(new)
        self._proposed = np.vstack([self._proposed, new])
        self.reconsider()

    def settle(self) -> None:
        """Simulate the lowest point at length. From now on, only such a point can be the centre.

        The lowest of many points on a surface is lower there than in truth, and every interval
        that is measured from it would be too narrow.
        """
        for _ in range(_SETTLING_TRIES):
            self.surface.measure(self._lowest, _SETTLING_LENGTH)
            self._settled.append(self._lowest)
            self.reconsider()
            if np.array_equal(self._lowest, self.centre):
                return

    def reconsider(self) -> None:
        """Judge every point anew, after the surface has learned."""
        sums = self.surface.sums_of_squares(self._proposed)
        self._lowest = self._proposed[sums.cautious.argmin()]
        candidates = np.array(self._settled or [self._lowest])
        of_candidates = self.surface.sums_of_squares(candidates)
        best = of_candidates.cautious.argmin()
        self.centre = candidates[best]
        self.minimum = float(of_candidates.plain[best])

        is_kept = sums.plain <= self.minimum + _HOPELESS * self.threshold
        self._proposed = self._proposed[is_kept]
        self._rises = (sums.plain[is_kept] - self.minimum) / self.threshold

    def inside(self, level: float = 1) -> np.ndarray:
        """The points whose χ² has risen by at most so many thresholds."""
        return np.vstack([self.centre, self._proposed[self._rises <= level]])

    def ends(self, directions: Sequence[Direction], pace: Pace) -> dict[Direction, np.ndarray]:
        """Each profile starts from the point that has come farthest in its direction."""
        profile = Profile(
            best=Minimum(self.centre, self.minimum),
            jacobian=self.surface.linearised(self.centre).jacobian,
            box=self.surface.box,
            threshold=pace.level * self.threshold,
        )
        starts = self.inside(DOUBTFUL * pace.level)
        return {
            direction: self._end(profile, direction, direction.farthest_of(starts), pace)
            for direction in directions
        }

    def refit(self, held: Slice, guess: np.ndarray, tether: Tether) -> Minimum:
        """The minimum within a slice. Points are in the slice's coordinates."""

        def linearised(reduced: np.ndarray) -> Linearised:
            residuals, jacobian = self.surface.linearised(held.whole(reduced))
            return Linearised(residuals, jacobian @ held.basis)

        return descend_tethered(linearised, held.box, guess, tether)

    def _end(
        self, profile: Profile, direction: Direction, start: np.ndarray, pace: Pace
    ) -> np.ndarray:
        away = start - self.centre
        origin = direction.of(self.centre)
        lead = direction.of(away)
        has_left = lead > 0

        def refit(held: Slice, guess: np.ndarray) -> Minimum:
            if not has_left:
                return self.refit(held, guess, Tether(held.reduced(self.centre), _LOOSEST))
            # The anchor slides from the start to the centre, so that an end can step back.
            share = min((held.position - origin) / lead, 1)
            anchor = held.reduced(self.centre + share * away)
            return self.refit(held, guess, Tether(anchor, pace.stiffness))

        return profile.end(
            direction,
            refit,
            tolerance=pace.tolerance,
            start=start if has_left else None,
            reach=pace.reach if has_left else np.inf,
        )

"""Points at the edge of the confidence region, where χ² has risen by the threshold.

Exact residuals are profiled directly. For simulated ones, a response surface proposes each end.
Simulations there correct the surface, round after round, until it is sure of the ends.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tugcore.fitting.intervals.profile import Direction, Profile, Slice
from tugcore.fitting.minimisers.least_squares import Minimum, descend, exact_residuals, slopes_of
from tugcore.fitting.minimisers.response_surface import Linearised, ResponseSurface
from tugcore.fitting.minimisers.surface_descent import (
    TIGHTEST,
    Tether,
    descend_tethered,
    nearby_minimum,
)
from tugcore.fitting.residuals.objective import Objective

_EXACT_TOLERANCE = 2e-3  # of an end's distance from the best fit
_ROUNDS_A_STEP = 4
_RATIOS_FROM = 2 / 3  # of the rounds; by then the surface knows the valley
_LOOSEST = 0.3  # the stiffness of the first round's tether
_LEAST_CENTRE_STIFFNESS = 3.0
_REACH = 0.5  # how far an end may advance in a round
_LAST_REACH = 0.05  # and at last, past all simulations
# Rises of χ², in thresholds.
_DOUBTFUL = 1.5  # noise hides whether a point below this is inside
_LAST_START = 1.3  # the last profiles start from the farthest point below this


class SimulationBudget(NamedTuple):
    """The effort for the intervals of simulated quantities."""

    events: float = 3e6  # they set the length of each simulation
    steps: int = 7  # of four rounds each


class Region(NamedTuple):
    """Rows of points."""

    inside: np.ndarray
    doubtful: np.ndarray  # these may be inside too


def confidence_region(
    objective: Objective,
    best: np.ndarray,
    directions: Sequence[Direction],
    threshold: float,
    budget: SimulationBudget,
    seed: int,
) -> Region:
    """Points that reach as far in each direction as χ² allows."""
    if objective.is_exact:
        return _exact_region(objective, best, directions, threshold)
    explorer = _Explorer(ResponseSurface(objective, best, budget.events, seed), best)
    return explorer.region(directions, threshold, rounds=_ROUNDS_A_STEP * budget.steps)


def _exact_region(
    objective: Objective, best: np.ndarray, directions: Sequence[Direction], threshold: float
) -> Region:
    residuals = exact_residuals(objective)

    def refit(held: Slice, guess: np.ndarray) -> Minimum:
        return descend(lambda reduced: residuals(held.whole(reduced)), held.box, guess)

    minimum = Minimum(best, objective.sum_of_squares(residuals(best)))
    profile = Profile(minimum, slopes_of(residuals, objective.box, best), objective.box, threshold)
    ends = [profile.end(direction, refit, tolerance=_EXACT_TOLERANCE) for direction in directions]
    return Region(inside=np.array([best, *ends]), doubtful=np.empty((0, len(best))))


class _Round(NamedTuple):
    """The settings of one round."""

    threshold: float
    stiffness: float
    tolerance: float
    reach: float


def _round_at(progress: float, threshold: float) -> _Round:
    """At first the ends roam freely, and a higher threshold lets them cross low ridges."""
    return _Round(
        threshold=threshold * max(2.2 - 2 * progress, 1),
        stiffness=_LOOSEST * (TIGHTEST / _LOOSEST) ** progress,
        tolerance=0.01 + 0.15 * (1 - progress),
        reach=_REACH,
    )


class _Explorer:
    """A response surface, its minimum, and every point that has been proposed on it."""

    def __init__(self, surface: ResponseSurface, best: np.ndarray) -> None:
        self._surface = surface
        self._best = best
        self._centre = best
        self._proposed = [best]

    def region(self, directions: Sequence[Direction], threshold: float, rounds: int) -> Region:
        for progress in np.arange(rounds) / rounds:
            this_round = _round_at(progress, threshold)
            active = [d for d in directions if d.against is None or progress > _RATIOS_FROM]
            ends = self._ends(active, this_round, start_below=_DOUBTFUL)
            # A noisy search ends above the minimum, which would widen every interval.
            stiffness = max(this_round.stiffness, _LEAST_CENTRE_STIFFNESS)
            self._centre = nearby_minimum(self._surface, self._centre, stiffness)
            self._surface.learn([self._centre, *ends])
            self._proposed += [self._centre, *ends]

        last_round = this_round._replace(reach=_LAST_REACH)
        ends = self._ends(directions, last_round, start_below=_LAST_START)
        return Region(
            inside=np.array([self._best, *self._proposed_below(threshold), *ends]),
            doubtful=self._proposed_below(_DOUBTFUL * threshold),
        )

    def _proposed_below(self, rise: float) -> np.ndarray:
        """The points whose χ², on the surface as it now is, has risen by at most this."""
        points = np.array([self._centre, *self._proposed])
        sums = self._surface.sums_of_squares(points)
        return points[sums <= sums[0] + rise]

    def _ends(
        self, directions: Sequence[Direction], this_round: _Round, start_below: float
    ) -> list[np.ndarray]:
        """Each profile starts from the point that has come farthest in its direction."""
        residuals, slopes = self._surface.linearised(self._centre)
        minimum = Minimum(self._centre, float(residuals @ residuals))
        profile = Profile(minimum, slopes, self._surface.box, this_round.threshold)
        candidates = self._proposed_below(start_below * this_round.threshold)
        ends = []
        for direction in directions:
            farthest = candidates[np.argmax(direction.of(candidates))]
            ends.append(self._end(profile, direction, farthest, this_round))
        return ends

    def _end(
        self, profile: Profile, direction: Direction, start: np.ndarray, this_round: _Round
    ) -> np.ndarray:
        away = start - self._centre
        origin = direction.of(self._centre)
        lead = direction.of(away)
        has_left = lead > 0

        def refit(held: Slice, guess: np.ndarray) -> Minimum:
            def linearised(reduced: np.ndarray) -> Linearised:
                residuals, slopes = self._surface.linearised(held.whole(reduced))
                return Linearised(residuals, slopes @ held.basis)

            tether = Tether(anchor=guess, stiffness=0)
            if has_left:
                # The anchor slides from the start to the centre, so that an end can step back.
                share = min((held.position - origin) / lead, 1)
                tether = Tether(held.reduced(self._centre + share * away), this_round.stiffness)
            return descend_tethered(linearised, held.box, guess, tether)

        return profile.end(
            direction,
            refit,
            tolerance=this_round.tolerance,
            start=start if has_left else None,
            reach=this_round.reach,
        )

"""The confidence region of residuals that have no noise, by plain profiles."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from tugcore.fitting.intervals.profile import Direction, Profile, Slice
from tugcore.fitting.minimisers.least_squares import (
    PROFILE,
    Minimum,
    descend,
    exact_residuals,
    jacobian_of,
    reusing_jacobian,
)
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.fitting.residuals.objective import Objective
from tugcore.parallel import in_processes

LEAST_GAIN = 0.1  # of χ², for another point to count as a better fit
_EXACT_TOLERANCE = 2e-3  # of an end's distance from the best fit
_SAME_SLOPES = 0.05  # of a coordinate; the last trials for an end lie closer than this
_MOST_RESTARTS = 15  # each from a better fit


class SimulationBudget(NamedTuple):
    """The effort for the intervals of simulated quantities."""

    events: float = 3e6  # they set the length of each simulation
    steps: int = 7  # each adds rounds of exploring, and a chance for ends to be confirmed


class Region(NamedTuple):
    better: np.ndarray | None  # a clearly better fit, if one was found; the region is around it
    ends: dict[Direction, np.ndarray]  # the point that reaches farthest
    doubtful: np.ndarray  # rows of points that may be inside too
    unconfirmed: frozenset[Direction]  # tables call their ends rough
    emulators: Mapping[str, Emulator] = {}  # those on which that better fit was found


def exact_region(
    objective: Objective,
    best: np.ndarray,
    thresholds: Mapping[Direction, float],
    tolerance: float = _EXACT_TOLERANCE,
) -> Region:
    """`thresholds` has the rise of χ² that is sought in each direction."""
    directions = list(thresholds)
    residuals = exact_residuals(objective)
    minimum = Minimum(best, objective.sum_of_squares(residuals(best)))

    def end_of(jacobian: np.ndarray, direction: Direction) -> tuple[np.ndarray, Minimum]:
        """With the lowest point on the way."""
        visited = [minimum]
        slopes = reusing_jacobian(residuals, objective.box, within=_SAME_SLOPES)

        def refit(held: Slice, guess: np.ndarray) -> Minimum:
            found = descend(
                lambda rest: residuals(held.whole(rest)),
                held.box,
                guess,
                PROFILE,
                jacobian=lambda rest: slopes(held.whole(rest)) @ held.basis,
            )
            visited.append(found._replace(point=held.whole(found.point)))
            return found

        profile = Profile(minimum, jacobian, objective.box, thresholds[direction])
        end = profile.end(direction, refit, tolerance=tolerance)
        return end, min(visited, key=lambda each: each.sum_of_squares)

    def meets_a_better_fit(found: tuple[np.ndarray, Minimum]) -> bool:
        _, lowest = found
        return lowest.sum_of_squares <= minimum.sum_of_squares - LEAST_GAIN

    unconfirmed = frozenset(directions)
    queue = list(directions)
    for restarts in range(_MOST_RESTARTS + 1):
        jacobian = jacobian_of(residuals, objective.box, minimum.point)
        # A better fit makes the other ends useless, unless these are the last that are sought.
        until = meets_a_better_fit if restarts < _MOST_RESTARTS else None
        found = in_processes(partial(end_of, jacobian), queue, "ends of intervals", until)
        ends = [end for end, _ in found]
        if not any(map(meets_a_better_fit, found)):
            unconfirmed = frozenset()
            break
        lowest = min((low for _, low in found), key=lambda each: each.sum_of_squares)
        minimum = descend(residuals, objective.box, lowest.point)
        queue = queue[len(found) :] + queue[: len(found)]  # the untried ones first
    # A point that fits well enough lies in every interval, whichever profile came across it.
    inside = np.array([minimum.point, *ends])
    return Region(
        better=None if minimum.point is best else minimum.point,
        ends={direction: direction.farthest_of(inside) for direction in directions},
        doubtful=np.empty((0, len(best))),
        unconfirmed=unconfirmed,
    )

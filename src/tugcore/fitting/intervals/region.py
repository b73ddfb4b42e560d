"""Points at the edge of the confidence region, where χ² has risen by the threshold.

Exact residuals are profiled directly. Simulated ones are profiled on a response surface, and each
end is then put to the test. Either search may come across a better fit than it started from.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from tugcore.fitting.intervals.confirmation import Confirmation
from tugcore.fitting.intervals.explorer import CAUTIOUS, DOUBTFUL, Explorer
from tugcore.fitting.intervals.profile import Direction, Profile, Slice
from tugcore.fitting.minimisers.emulation import Emulation
from tugcore.fitting.minimisers.least_squares import (
    PROFILE,
    Minimum,
    descend,
    exact_residuals,
    jacobian_of,
    reusing_jacobian,
)
from tugcore.fitting.minimisers.response_surface import ResponseSurface
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed
from tugcore.parallel import in_processes

_LEAST_GAIN = 0.1  # of χ², for another point to count as a better fit
_EXACT_TOLERANCE = 2e-3  # of an end's distance from the best fit
_EMULATED_TOLERANCE = 0.03
_MOST_DOUBT = 1.0  # thresholds, by which an emulator's errors may raise χ² more at an end
_STEPS_A_PASS = 4  # of a budget
_END_LENGTH = 3  # of a simulation, over that of the data
_BEYOND = 1.4  # times the way to an end
_SAME_SLOPES = 0.05  # of a coordinate; the last trials for an end lie closer than this
_MOST_RESTARTS = 15  # of exact profiles, each from a better fit
_ROUNDS_A_STEP = 2
_COMPARISON_LENGTH = 8  # two fits are compared on simulations of so many times the budget's events
_OTHER_END_LENGTH = 4  # likewise, for whether another search ended within the region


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


def confidence_region(
    objective: Objective,
    best: np.ndarray,
    other_ends: Sequence[np.ndarray],
    directions: Sequence[Direction],
    threshold: float,
    budget: SimulationBudget,
    seed: int,
) -> Region:
    """Points that reach as far in each direction as χ² allows.

    `other_ends` are where other searches ended. A response surface sees only its own valley, and
    they may lie in another.
    """
    if objective.emulators:
        return _emulated_region(objective, best, directions, threshold, budget, seed)
    if objective.is_exact:
        return _exact_region(objective, best, directions, threshold)
    return _simulated_region(objective, best, other_ends, directions, threshold, budget, seed)


def _exact_region(
    objective: Objective,
    best: np.ndarray,
    directions: Sequence[Direction],
    threshold: float,
    tolerance: float = _EXACT_TOLERANCE,
) -> Region:
    residuals = exact_residuals(objective)
    minimum = Minimum(best, objective.sum_of_squares(residuals(best)))

    def end_of(profile: Profile, direction: Direction) -> tuple[np.ndarray, Minimum]:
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

        end = profile.end(direction, refit, tolerance=tolerance)
        return end, min(visited, key=lambda each: each.sum_of_squares)

    def meets_a_better_fit(found: tuple[np.ndarray, Minimum]) -> bool:
        _, lowest = found
        return lowest.sum_of_squares <= minimum.sum_of_squares - _LEAST_GAIN

    unconfirmed = frozenset(directions)
    queue = list(directions)
    for restarts in range(_MOST_RESTARTS + 1):
        jacobian = jacobian_of(residuals, objective.box, minimum.point)
        profile = Profile(minimum, jacobian, objective.box, threshold)
        # A better fit makes the other ends useless, unless these are the last that are sought.
        until = meets_a_better_fit if restarts < _MOST_RESTARTS else None
        found = in_processes(partial(end_of, profile), queue, "ends of intervals", until)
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


def _emulated_region(
    objective: Objective,
    best: np.ndarray,
    directions: Sequence[Direction],
    threshold: float,
    budget: SimulationBudget,
    seed: int,
) -> Region:
    """An emulator's errors grow away from its cloud, and the ends may lie there.

    So it learns at the ends where it is in doubt, until it is sure of them or the budget is spent.
    """
    emulation = Emulation(objective, best, derived_seed(seed, "ends"))
    passes = math.ceil(budget.steps / _STEPS_A_PASS)
    length = _END_LENGTH * budget.events / SimulationBudget().events
    for passes_left in reversed(range(passes + 1)):
        lowest = descend(exact_residuals(emulation.objective), objective.box, emulation.best).point
        region = _exact_region(
            emulation.objective, lowest, directions, threshold, _EMULATED_TOLERANCE
        )
        emulation.best = lowest if region.better is None else region.better
        at_best, *at_ends = emulation.doubts(np.array([emulation.best, *region.ends.values()]))
        is_doubtful = np.array(at_ends) - at_best > _MOST_DOUBT * threshold
        if not (passes_left and is_doubtful.any()):
            break
        ends = np.array(list(region.ends.values()))[is_doubtful]
        beyond = emulation.best + _BEYOND * (ends - emulation.best)
        emulation.learn(objective.box.clip(np.vstack([ends, beyond])), length, forgets=False)
    at_start, at_lowest = (
        objective.sum_of_squares(emulation.objective.residuals(point))
        for point in (best, emulation.best)
    )
    inside = np.array([best, *region.ends.values()])
    is_better = at_start - at_lowest > threshold
    return Region(
        better=emulation.best if is_better else None,
        ends=region.ends if is_better else {each: each.farthest_of(inside) for each in directions},
        doubtful=region.doubtful,
        unconfirmed=region.unconfirmed | set(compress(region.ends, is_doubtful)),
        emulators=emulation.objective.emulators if is_better else {},
    )


def _simulated_region(
    objective: Objective,
    best: np.ndarray,
    other_ends: Sequence[np.ndarray],
    directions: Sequence[Direction],
    threshold: float,
    budget: SimulationBudget,
    seed: int,
) -> Region:
    surface = ResponseSurface(objective, best, budget.events, seed)
    explorer = Explorer(surface, best, threshold)
    explorer.explore(directions, rounds=_ROUNDS_A_STEP * budget.steps)
    explorer.settle()
    confirmation = Confirmation(explorer, directions, seed)
    confirmation.run(passes=budget.steps)

    before = surface.measure(best, _COMPARISON_LENGTH)
    after = surface.measure(explorer.centre, _COMPARISON_LENGTH)
    noise = np.hypot(before.stderr, after.stderr)
    is_better = before.value - after.value > max(_LEAST_GAIN, 2 * noise)
    better = explorer.centre if is_better else None

    explorer.reconsider()
    ends = explorer.ends(directions, CAUTIOUS)
    events = _OTHER_END_LENGTH * budget.events
    own_seed = derived_seed(seed, "other ends")
    elsewhere = [
        point
        for point in other_ends
        if objective.sum_of_squares(objective.residuals(point, events, own_seed))
        <= explorer.minimum + threshold
    ]
    inside = np.array([best if better is None else better, *explorer.inside(), *elsewhere])
    farthest = {each: each.farthest_of(np.vstack([end, inside])) for each, end in ends.items()}
    unconfirmed = [each for each in directions if not confirmation.holds(each, farthest[each])]
    return Region(better, farthest, explorer.inside(DOUBTFUL), frozenset(unconfirmed))

"""Points at the edge of the confidence region, where χ² has risen by the threshold.

Exact residuals are profiled directly. Simulated ones are profiled on a response surface, and each
end is then put to the test. Either search may come across a better fit than it started from.
"""

from collections.abc import Sequence

import numpy as np

from tugcore.fitting.intervals.confirmation import Confirmation
from tugcore.fitting.intervals.emulated import emulated_region
from tugcore.fitting.intervals.exact import LEAST_GAIN, Region, SimulationBudget, exact_region
from tugcore.fitting.intervals.explorer import CAUTIOUS, DOUBTFUL, Explorer
from tugcore.fitting.intervals.profile import Direction
from tugcore.fitting.minimisers.response_surface import ResponseSurface
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed

_ROUNDS_A_STEP = 2
_COMPARISON_LENGTH = 8  # two fits are compared on simulations of so many times the budget's events
_OTHER_END_LENGTH = 4  # likewise, for whether another search ended within the region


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
        return emulated_region(objective, best, directions, threshold, budget, seed)
    if objective.is_exact:
        return exact_region(objective, best, dict.fromkeys(directions, threshold))
    return _simulated_region(objective, best, other_ends, directions, threshold, budget, seed)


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
    is_better = before.value - after.value > max(LEAST_GAIN, 2 * noise)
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

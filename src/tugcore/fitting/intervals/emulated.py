"""The confidence region on emulators, which go on learning at its ends."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from tugcore.fitting.intervals.exact import Region, SimulationBudget, exact_region
from tugcore.fitting.intervals.profile import Direction
from tugcore.fitting.minimisers.emulation import Emulation
from tugcore.fitting.minimisers.least_squares import (
    descend,
    exact_residuals,
)
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed

_EMULATED_TOLERANCE = 0.03
# Shares of the rise of χ² at an end that are due to an emulator's own errors.
_SLIGHT_DOUBT = 0.05
_FAIR_DOUBT = 0.3
_ROUGH_DOUBT = 0.5
_MOST_DOUBT = 0.75
_REACH_OF_MEMBERS = 4.0  # in χ²
_STEPS_A_PASS = 2  # of a budget
_PASS_LENGTH = 120  # of a pass's simulations in all, over that of the data
_PASS_POINTS = 30
_BEYOND = (1.0, 1.6)  # times the way to an end


def emulated_to_its_ends(objective: Objective, best: np.ndarray, seed: int) -> Objective:
    """With emulators that have learned as far out as an ensemble's members go."""
    columns = np.flatnonzero(objective.shapes_motion).tolist()
    directions = [Direction(sign, column) for column in columns for sign in (-1, 1)]
    emulation, _, _ = _learned_at_ends(
        objective, best, directions, _REACH_OF_MEMBERS, SimulationBudget(), seed
    )
    return emulation.objective


def _learned_at_ends(
    objective: Objective,
    best: np.ndarray,
    directions: Sequence[Direction],
    threshold: float,
    budget: SimulationBudget,
    seed: int,
) -> tuple[Emulation, Region, np.ndarray]:
    """With the share of the rise at each end that the emulators' own errors still make.

    Those errors grow away from the cloud. They raise χ² much as a valley's sides do, and would
    close a flat valley too soon. So it learns beyond the ends where their share is large, and
    then beyond any that is near zero.
    """
    emulation = Emulation(objective, best, derived_seed(seed, "ends"))
    random = np.random.default_rng(derived_seed(seed, "beyond the ends"))
    passes = math.ceil(budget.steps / _STEPS_A_PASS)
    length = _PASS_LENGTH / _PASS_POINTS * budget.events / SimulationBudget().events
    thresholds = dict.fromkeys(directions, threshold)
    for passes_left in reversed(range(passes + 1)):
        lowest = descend(exact_residuals(emulation.objective), objective.box, emulation.best).point
        region = exact_region(emulation.objective, lowest, thresholds, _EMULATED_TOLERANCE)
        emulation.best = lowest if region.better is None else region.better
        ends = np.reshape([region.ends[each] for each in directions], (-1, len(best)))
        at_best, *at_ends = emulation.doubts(np.vstack([emulation.best, ends]))
        shares = np.clip((np.array(at_ends) - at_best) / threshold, 0, _MOST_DOUBT)
        needs = shares
        if shares.max(initial=0) < _FAIR_DOUBT:
            is_near_zero = [
                _is_near_zero(objective, emulation.best, each, region.ends[each])
                for each in directions
            ]
            needs = np.array(is_near_zero, dtype=float)
        if not (passes_left and needs.any()):
            break
        ways = (ends - emulation.best) / np.sqrt(1 - shares)[:, None]
        chosen = random.choice(ways, _PASS_POINTS, p=needs**2 / np.sum(needs**2))
        points = emulation.best + random.uniform(*_BEYOND, (_PASS_POINTS, 1)) * chosen
        emulation.learn(objective.box.clip(points), length, forgets=False)
    return emulation, region, shares


def _is_near_zero(
    objective: Objective, best: np.ndarray, direction: Direction, end: np.ndarray
) -> bool:
    """Whether an end only just leaves out zero. That is a claim, as of coordination."""
    if direction.sign > 0 or direction.against is not None:
        return False
    column = direction.column
    may_be_zero = objective.shapes_motion[column] and objective.parameters[column].low == 0
    return bool(may_be_zero and 0 < end[column] < best[column] / 2)


def emulated_region(
    objective: Objective,
    best: np.ndarray,
    directions: Sequence[Direction],
    threshold: float,
    budget: SimulationBudget,
    seed: int,
) -> Region:
    """An end where the emulators make the share s of the rise is sought at threshold / (1 − s)."""
    emulation, region, shares = _learned_at_ends(
        objective, best, directions, threshold, budget, seed
    )
    raised = {
        each: threshold / (1 - min(share, _ROUGH_DOUBT))
        for each, share in zip(directions, shares, strict=True)
        if share > _SLIGHT_DOUBT
    }
    farther = exact_region(emulation.objective, emulation.best, raised, _EMULATED_TOLERANCE)
    found = region.ends | farther.ends
    at_start, at_lowest = (
        objective.sum_of_squares(emulation.objective.residuals(point))
        for point in (best, emulation.best)
    )
    is_better = at_start - at_lowest > threshold
    inside = np.array([emulation.best if is_better else best, *found.values()])
    return Region(
        better=emulation.best if is_better else None,
        ends={each: each.farthest_of(inside) for each in directions},
        doubtful=region.doubtful,
        unconfirmed=region.unconfirmed | set(compress(directions, shares > _ROUGH_DOUBT)),
        emulators=emulation.objective.emulators if is_better else {},
    )

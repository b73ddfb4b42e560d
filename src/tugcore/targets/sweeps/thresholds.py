"""Where a curve of the camera's quantities jumps, though the cargo changes smoothly.

A frame is still if it is slower than the camera's threshold. So when the velocity of one state
crosses that, all the time in this state passes from pauses to runs at once.
"""

from itertools import pairwise

import numpy as np

from tugcore.model.states import can_be_solved
from tugcore.targets.sweeps.grid import Grid

_LEAST_SHARE = 0.001  # of the time; the jumps of rarer states do not show


def crossings(grid: Grid, points: np.ndarray) -> np.ndarray:
    """For each two neighbours among these points, whether states cross between."""
    rows = grid.rows(points)
    invalid = grid.problems(rows)
    states = [None if index in invalid else _states(grid, row) for index, row in enumerate(rows)]
    shares = np.zeros(len(points) - 1)
    for step, (before, after) in enumerate(pairwise(states)):
        if before and after and len(before[0]) == len(after[0]):
            crossing = before[0] != after[0]
            shares[step] = (before[1] + after[1])[crossing].sum() / 2
    return shares >= _LEAST_SHARE


def _states(grid: Grid, row: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The direction that the camera gives each state, and its probability."""
    from tugcore.exact.steady import solve  # slow to import

    cargo, camera = grid.objects(row)
    if not can_be_solved(cargo):
        return None
    solved = solve(cargo)
    velocity = solved.table.velocity
    is_moving = np.abs(velocity) / camera.frame_rate > camera.cutoffs().still_step
    return np.sign(velocity) * is_moving, solved.probability

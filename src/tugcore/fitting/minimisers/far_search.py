"""A search over the whole of the bounds, since a poor fit may have lower valleys far away.

One lucky draw for all conditions at once is rare. So a round holds the shared parameters, at first
as they were given and later at random, while each condition descends from several draws by itself.
All parameters are then let free from the best of those.
"""

import numpy as np

from tugcore.fitting.minimisers.least_squares import Patience, descend, exact_residuals
from tugcore.fitting.residuals.objective import Objective
from tugcore.parallel import counted

_ROUNDS = 6
_DRAWS = 8  # for each condition, in a round
_SHORT = Patience(least_gain=1, least_share=0.02, most_jacobians=8)
_SAME_VALLEY = 0.005  # of the sum of squares


def searched_far(objective: Objective, point: np.ndarray, seed: int) -> np.ndarray:
    """The lowest point that is found. It is `point` itself, unless another valley is lower."""
    residuals = exact_residuals(objective)
    random = np.random.default_rng(seed)
    is_held = objective.is_shared & (len(objective.parts) > 1)
    is_drawn = is_held & objective.shapes_motion
    best = point
    lowest = (1 - _SAME_VALLEY) * objective.sum_of_squares(residuals(point))
    rounds = _ROUNDS if is_drawn.any() else 1
    for number in counted(range(rounds), rounds, "looking for a lower valley"):
        shared = random.uniform(*objective.box) if number else objective.start
        start = np.where(is_drawn, shared, point)
        for _, function, columns, _ in objective.parts:
            alone = Objective.alone(function.holding(is_held[columns], start[columns]))
            own = columns[~is_held[columns]]
            start[own] = _best_of_draws(alone, start[own], random)
        found = descend(residuals, objective.box, start)
        if found.sum_of_squares < lowest:
            best, lowest = found
    return best


def _best_of_draws(alone: Objective, point: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The draws differ from `point` in the motion alone."""
    if not alone.shapes_motion.any():
        return point
    draws = np.where(alone.shapes_motion, random.uniform(*alone.box, (_DRAWS, len(point))), point)
    ends = [descend(exact_residuals(alone), alone.box, draw, _SHORT) for draw in draws]
    return min(ends, key=lambda end: end.sum_of_squares).point

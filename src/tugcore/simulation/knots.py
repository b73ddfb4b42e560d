"""A trapped cargo's response to the force, as straight pieces.

In each state, dF/dt and the logarithms of the unbinding rates are piecewise linear in the force,
under the paper's laws and under measured ones. Bisection finds the knots, so that a new force law
needs no more code here. A curved one gets as many as it takes.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, step
from tugcore.model.held import Held, response, resting_force, state_shape

# The columns of a knot.
FORCE, SPEED, PLUS_LOG, MINUS_LOG = range(4)
_STRAIGHT = 1e-7  # the most that a piece may be off, relatively
_BISECTIONS = 30
_PROBES = (0.3, 0.64)  # of a piece; they are uneven, so that no two bends can hide each other


class Knots(NamedTuple):
    rows: np.ndarray  # state by state, with rising forces; each state's resting force is one
    first: np.ndarray  # of each state, the place of its first row; and at last their number


@kernel
def find_knots(held: Held, low: float, high: float) -> Knots:
    """For the forces from `low` to `high` in pN."""
    states, width = state_shape(held)
    first = np.zeros(states + 1, np.int64)
    rows = []
    for state in range(states):
        i, j = divmod(state, width)
        force = low
        rows.append((force, *response(held, i, j, force)))
        for end in (resting_force(held, i, j), high):
            while force < end:
                force = _end_of_piece(held, i, j, force, end)
                rows.append((force, *response(held, i, j, force)))
        first[state + 1] = len(rows)
    return Knots(np.array(rows), first)


@step
def _end_of_piece(held: Held, i: int, j: int, start: float, end: float) -> float:
    if _is_straight(held, i, j, start, end):
        return end
    straight_until = start
    for _ in range(_BISECTIONS):
        middle = (straight_until + end) / 2
        if _is_straight(held, i, j, start, middle):
            straight_until = middle
        else:
            end = middle
    return end  # just past the bend, so that there is always progress


@step
def _is_straight(held: Held, i: int, j: int, start: float, end: float) -> bool:
    at_start = response(held, i, j, start)
    at_end = response(held, i, j, end)
    for share in _PROBES:
        between = response(held, i, j, start + share * (end - start))
        for column in range(len(between)):
            on_the_line = at_start[column] + share * (at_end[column] - at_start[column])
            size = 1 + abs(at_start[column]) + abs(at_end[column])
            if abs(between[column] - on_the_line) > _STRAIGHT * size:
                return False
    return True

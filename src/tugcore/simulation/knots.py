"""A trapped cargo's response to the force, as straight pieces.

In each state, dF/dt and the logarithms of the unbinding rates are piecewise linear in the force,
under the paper's laws and under measured ones. Bisection finds the knots, so that a new force law
needs no more code here. A curved one gets as many as it takes.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, step
from tugcore.model.held import Held, response, resting_force

# The columns of a knot. From FIRST_LOG on, each species has one.
FORCE, SPEED, FIRST_LOG = range(3)
_STRAIGHT = 1e-7  # the most that a piece may be off, relatively
_BISECTIONS = 30
_PROBES = (0.3, 0.64)  # of a piece; they are uneven, so that no two bends can hide each other


class Knots(NamedTuple):
    rows: np.ndarray  # state by state, with rising forces; each state's resting force is one
    first: np.ndarray  # of each state, the place of its first row; and at last their number


@kernel
def find_knots(held: Held, low: float, high: float) -> Knots:
    """For the forces from `low` to `high` in pN."""
    states, species, _ = held.space.counts.shape
    first = np.zeros(states + 1, np.int64)
    probes = np.empty((3, FIRST_LOG + species))
    rows = []
    for state in range(states):
        force = low
        _fill_knot(held, state, force, probes[0])
        rows.append(probes[0].copy())
        for end in (resting_force(held, state), high):
            while force < end:
                force = _end_of_piece(held, state, force, end, probes)
                _fill_knot(held, state, force, probes[0])
                rows.append(probes[0].copy())
        first[state + 1] = len(rows)
    table = np.empty((len(rows), probes.shape[1]))
    for place, row in enumerate(rows):
        for column, value in enumerate(row):
            table[place, column] = value
    return Knots(table, first)


@step
def _fill_knot(held: Held, state: int, force: float, knot: np.ndarray) -> None:
    knot[FORCE] = force
    knot[SPEED] = response(held, state, force, knot[FIRST_LOG:])


@step
def _end_of_piece(held: Held, state: int, start: float, end: float, probes: np.ndarray) -> float:
    """`probes` has room for three knots."""
    if _is_straight(held, state, start, end, probes):
        return end
    straight_until = start
    for _ in range(_BISECTIONS):
        middle = (straight_until + end) / 2
        if _is_straight(held, state, start, middle, probes):
            straight_until = middle
        else:
            end = middle
    return end  # just past the bend, so that there is always progress


@step
def _is_straight(held: Held, state: int, start: float, end: float, probes: np.ndarray) -> bool:
    at_start, at_end, between = probes[0], probes[1], probes[2]
    _fill_knot(held, state, start, at_start)
    _fill_knot(held, state, end, at_end)
    for share in _PROBES:
        _fill_knot(held, state, start + share * (end - start), between)
        for column in range(SPEED, len(between)):
            on_the_line = at_start[column] + share * (at_end[column] - at_start[column])
            size = 1 + abs(at_start[column]) + abs(at_end[column])
            if abs(between[column] - on_the_line) > _STRAIGHT * size:
                return False
    return True

"""From the stays of one block to the frames at which the class of motion changes.

A filmed stay completes one mixed frame, which began in an earlier state, and then any number of
whole frames at its own velocity. So two marks describe stay k: mark 2k − 1 at its first frame and
mark 2k at its last. The work grows with the events, not with the frame rate.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import signed, step
from tugcore.simulation.walk import ROW, STEP, impulse_at, last_frame, position_at

MINUS, STILL, PLUS, _NOT_STARTED = range(4)
_U = np.uint64
# Where the rows of Film.kinds begin: the class of the frames that end at a stay's last mark, and
# the class of the frame that ends at its first.
LAST, FIRST = _U(0), _U(ROW)


class Film(NamedTuple):
    """Scratch space for one block. Only kinds[LAST] carries over from the block before."""

    kinds: np.ndarray
    chosen: np.ndarray  # 1 for each stay that the next step needs, else 0
    columns: np.ndarray  # those stays
    cuts: np.ndarray  # the marks at which a segment ends
    labels: np.ndarray
    bins: np.ndarray
    measures: np.ndarray  # four rows of numbers, about each segment or each window


def new_film() -> Film:
    columns, cuts, labels, bins = np.zeros((4, 2 * ROW), np.uint32)
    kinds = np.full(2 * ROW, float(_NOT_STARTED))
    return Film(kinds, np.zeros(ROW, np.uint64), columns, cuts, labels, bins, np.zeros(8 * ROW))


@step
def padded(count: int) -> int:
    """A vector loop is quicker over a few spare entries than with a scalar remainder."""
    return (count + 15) & ~15


@step
def list_chosen(chosen: np.ndarray, count: int, columns: np.ndarray) -> int:
    """List the columns k + 1 that have chosen[k] set. Return how many there are."""
    found = _U(0)
    for k in range(count):
        # Always write and sometimes advance: a branch here would be mispredicted.
        columns[found] = k + 1
        found += chosen[k]
    return int(found)


@step
def find_cuts(stays: np.ndarray, count: int, still_step: float, film: Film) -> int:
    """Class the frames of `count` stays and fill film.cuts. Return the number of cuts."""
    kinds = film.kinds
    _classify(stays, padded(count), still_step, kinds)
    if kinds[LAST] == _NOT_STARTED and count > 0:
        kinds[LAST] = kinds[FIRST + _U(1)]
    for k in range(padded(count)):
        before, first, last = kinds[LAST + _U(k)], kinds[FIRST + _U(k + 1)], kinds[LAST + _U(k + 1)]
        film.chosen[k] = (first != before) | (last != first)
    cuts = _U(0)
    for k in range(list_chosen(film.chosen, count, film.columns)):
        column = _U(film.columns[k])
        film.cuts[cuts] = _U(2) * column - _U(2)
        cuts += _U(kinds[FIRST + column] != kinds[LAST + column - _U(1)])
        film.cuts[cuts] = _U(2) * column - _U(1)
        cuts += _U(kinds[LAST + column] != kinds[FIRST + column])
    return int(cuts)


@step
def _classify(stays: np.ndarray, count: int, still_step: float, kinds: np.ndarray) -> None:
    for k in range(count):
        before, column = _U(k), _U(k + 1)
        start = last_frame(stays, before)
        moved = position_at(stays, column, start + 1) - position_at(stays, before, start)
        kinds[FIRST + column] = _kind(moved, still_step)
        velocity = stays[STEP + column]
        has_whole_frames = last_frame(stays, column) > start + 1
        kinds[LAST + column] = _kind(velocity if has_whole_frames else moved, still_step)


@step
def _kind(displacement: float, still_step: float) -> float:
    """A class as a double, which stays in the same vector lane as its displacement."""
    return (2.0 if displacement > still_step else 1.0) - (
        1.0 if displacement < -still_step else 0.0
    )


@step
def read_mark(
    stays: np.ndarray, kinds: np.ndarray, mark: np.uint64
) -> tuple[int, float, float, float]:
    """The class of the frame that ends at a mark, and the mark's time, position and impulse."""
    is_first = mark & _U(1)
    column = (mark + _U(1)) >> _U(1)
    frame = last_frame(stays, mark >> _U(1)) + signed(is_first)
    kind = signed(kinds[LAST + is_first * (FIRST - LAST) + column])
    return kind, frame, position_at(stays, column, frame), impulse_at(stays, column, frame)

"""From the stays of one block to the frames at which the class of motion changes.

A filmed stay completes one mixed frame, which began in an earlier state, and then any number of
whole frames at its own velocity. So two marks describe stay k: mark 2k − 1 at its first frame and
mark 2k at its last. The work grows with the events, not with the frame rate.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import aligned_zeros, lowest_bit, signed, step, wide_vectors
from tugcore.simulation.walk import ROW, STEP, impulse_at, last_frame, position_at

MINUS, STILL, PLUS, _NOT_STARTED = range(4)
_U = np.uint64
# Where the rows of Film.kinds begin: the class of the frames that end at a stay's last mark, and
# the class of the frame that ends at its first.
LAST, FIRST = _U(0), _U(ROW)
GROUP = 64  # stays to a mask


class Film(NamedTuple):
    """Scratch space for one block. Only kinds[LAST] carries over from the block before."""

    kinds: np.ndarray
    cuts: np.ndarray  # the marks at which a segment ends
    labels: np.ndarray
    bins: np.ndarray
    measures: np.ndarray  # four rows of numbers, about each segment


def new_film() -> Film:
    cuts, labels, bins = np.zeros((3, 2 * ROW), np.uint32)
    return Film(np.full(2 * ROW, _NOT_STARTED, np.int8), cuts, labels, bins, aligned_zeros(8 * ROW))


@step
def find_cuts(stays: np.ndarray, count: int, still_step: float, film: Film) -> int:
    """Class the frames of `count` stays and fill film.cuts. Return the number of cuts."""
    wide_vectors()
    kinds, cuts = film.kinds, _U(0)
    for k in range(padded(count)):
        before, column = _U(k), _U(k + 1)
        start = last_frame(stays, before)
        moved = position_at(stays, column, start + 1) - position_at(stays, before, start)
        kinds[FIRST + column] = _kind(moved, still_step)
        velocity = stays[STEP + column]
        has_whole_frames = last_frame(stays, column) > start + 1
        kinds[LAST + column] = _kind(velocity if has_whole_frames else moved, still_step)
    if kinds[LAST] == _NOT_STARTED and count > 0:
        kinds[LAST] = kinds[FIRST + _U(1)]
    for group in range(0, count, GROUP):
        # Few stays hold a cut. A mask of them is made in vectors, and only its set bits are
        # visited.
        mask = _U(0)
        for k in range(GROUP):
            column = _U(group + k + 1)
            first = kinds[FIRST + column]
            mask |= _U(
                (first != kinds[LAST + column - _U(1)]) | (first != kinds[LAST + column])
            ) << _U(k)
        mask &= only_first(count - group)
        while mask:
            column, mask = _U(group + 1) + lowest_bit(mask), mask & (mask - _U(1))
            film.cuts[cuts] = _U(2) * column - _U(2)
            cuts += _U(kinds[FIRST + column] != kinds[LAST + column - _U(1)])
            film.cuts[cuts] = _U(2) * column - _U(1)
            cuts += _U(kinds[LAST + column] != kinds[FIRST + column])
    return int(cuts)


@step
def padded(count: int) -> int:
    """A vector loop is quicker over a few spare entries than with a scalar remainder."""
    return (count + 15) & ~15


@step
def only_first(bits: int) -> np.uint64:
    return ~_U(0) >> _U(GROUP - min(bits, GROUP))


@step
def _kind(displacement: float, still_step: float) -> np.int8:
    return np.int8(STILL + int(displacement > still_step) - int(displacement < -still_step))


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

"""From the stays of one block to the frames at which the class of motion changes.

A filmed stay completes one mixed frame, which began in an earlier state, and then any number of
whole frames at its own velocity. So two marks describe stay k: mark 2k − 1 at its first frame and
mark 2k at its last. The work grows with the events, not with the frame rate.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import signed, small_step
from tugcore.model.vectors import aligned_zeros, lowest_bit, mask_above
from tugcore.simulation.walk import ROW, STEP, impulse_at, last_frame, position_at

MINUS, STILL, PLUS, NOT_STARTED = range(4)
_U = np.uint64
GROUP = 64  # flags to a mask


class Film(NamedTuple):
    """Scratch space for one block. Only kinds[0] carries over from the block before."""

    kinds: np.ndarray  # the class of the frames that end at each mark
    flags: np.ndarray  # bytes on their way into masks
    cuts: np.ndarray  # the marks at which a segment ends
    labels: np.ndarray
    bins: np.ndarray
    measures: np.ndarray  # four rows of numbers, about each segment
    closed: np.ndarray  # the velocity windows that have closed by the end of each stay


def new_film() -> Film:
    cuts, labels, bins = np.zeros((3, 2 * ROW), np.uint32)
    kinds = np.full(2 * ROW, NOT_STARTED, np.int8)
    flags = np.zeros(2 * ROW, np.int8)
    return Film(kinds, flags, cuts, labels, bins, aligned_zeros(8 * ROW), aligned_zeros(ROW))


@small_step
def find_cuts(stays: np.ndarray, count: int, still_step: float, film: Film) -> int:
    """Class the frames of `count` stays and fill film.cuts. Return the number of cuts."""
    kinds = film.kinds
    cuts = _U(0)
    for k in range(padded(count)):
        before = _U(k)
        column = _U(k + 1)
        start = last_frame(stays, before)
        moved = position_at(stays, column, start + 1) - position_at(stays, before, start)
        velocity = stays[STEP + column]
        has_whole_frames = last_frame(stays, column) > start + 1
        kinds[_U(2 * k + 1)] = _kind(moved, still_step)
        kinds[_U(2 * k + 2)] = _kind(velocity if has_whole_frames else moved, still_step)
    if kinds[0] == NOT_STARTED and count > 0:
        kinds[0] = kinds[1]
    for mark in range(2 * padded(count)):
        film.flags[mark] = kinds[mark] != kinds[mark + 1]
    # Few marks are cuts, so only the set bits of a mask are visited.
    for group in range(0, 2 * count, GROUP):
        mask = flags_above(film, 0, group, 2 * count)
        while mask:
            film.cuts[cuts] = _U(group) + lowest_bit(mask)
            cuts += _U(1)
            mask &= mask - _U(1)
    return int(cuts)


@small_step
def padded(count: int) -> int:
    """A vector loop is quicker over a few spare entries than with a scalar remainder."""
    return (count + 15) & ~15


@small_step
def flags_above(film: Film, limit: int, start: int, end: int) -> np.uint64:
    """A mask of the group of flags from `start` on. Those from `end` on are stale, and left out."""
    return mask_above(film.flags, start, limit) & ~_U(0) >> _U(GROUP - min(end - start, GROUP))


@small_step
def _kind(displacement: float, still_step: float) -> np.int8:
    return np.int8(STILL + int(displacement > still_step) - int(displacement < -still_step))


@small_step
def read_mark(
    stays: np.ndarray, kinds: np.ndarray, mark: np.uint64
) -> tuple[int, float, float, float]:
    """The class of the frame that ends at a mark, and the mark's time, position and impulse."""
    column = (mark + _U(1)) >> _U(1)
    frame = last_frame(stays, mark >> _U(1)) + signed(mark & _U(1))
    position = position_at(stays, column, frame)
    impulse = impulse_at(stays, column, frame)
    return signed(kinds[mark]), frame, position, impulse

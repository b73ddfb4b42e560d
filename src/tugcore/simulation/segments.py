"""Judging each finished segment and adding it to running totals.

The label of a segment is a number made of flags, which selects a row of the totals. So the
loop has no branch to mispredict, and `summary` later picks the rows of each quantity.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import signed, small_step
from tugcore.model.camera import Cutoffs
from tugcore.simulation.frames import STILL, Film, read_mark
from tugcore.simulation.walk import ROW

# A label is its flags plus KIND times its class. For a still segment, the two bits at AFTER
# hold the class of the last kept run instead of SHORT and LONG; STILL if there was none yet.
KEPT = 1
SHORT = 2
LONG = 4
SUSTAINED = 8
KIND = 16
AFTER = 2
AFTER_BITS = SHORT | LONG
LABELS = 3 * KIND
# Columns of the totals.
COUNT, FRAMES, LENGTH, MEAN_FORCE, SPEED, COLUMNS = range(6)
# Entries of Tally.travel.
DISPLACEMENT, EVENTS, REVERSALS = range(3)
# Entries of the open segment.
START, START_POSITION, START_IMPULSE, LAST_RUN = range(4)
_U = np.uint64
_FRAMES, _LENGTH, _FORCE, _SPEED = (_U(row * 2 * ROW) for row in range(4))


class Tally(NamedTuple):
    """What one batch of simulated time adds up to. An empty array is not filled."""

    totals: np.ndarray  # (LABELS, COLUMNS)
    sizes: np.ndarray  # [class, kept, bin]: run lengths and pause times; the last bin is open
    bins_per_um: np.ndarray  # one number
    velocities: np.ndarray
    occupancy: np.ndarray  # (states, 2): frames spent, and departures
    travel: np.ndarray
    unbound: np.ndarray
    attachments: np.ndarray  # the histograms of their durations and distances


def new_segment() -> np.ndarray:
    return np.array([0.0, 0.0, 0.0, STILL])


@small_step
def tally_segments(
    stays: np.ndarray, film: Film, cuts: int, limits: Cutoffs, segment: np.ndarray, tally: Tally
) -> None:
    _measure(stays, film.kinds, film.cuts, cuts, segment, film.measures, film.labels)
    _judge(film.measures, cuts, limits, film.labels)
    tally.travel[REVERSALS] += _add_up(film.measures, cuts, film.labels, segment, tally.totals)
    if tally.sizes.size:
        _count_sizes(film.measures, cuts, film.labels, tally.bins_per_um[0], film.bins, tally.sizes)


@small_step
def _measure(
    stays: np.ndarray,
    kinds: np.ndarray,
    marks: np.ndarray,
    cuts: int,
    segment: np.ndarray,
    measures: np.ndarray,
    labels: np.ndarray,
) -> None:
    start = segment[START]
    origin = segment[START_POSITION]
    impulse_before = segment[START_IMPULSE]
    for k in range(cuts):
        kind, end, position, impulse = read_mark(stays, kinds, _U(marks[k]))
        labels[k] = kind * KIND
        measures[_FRAMES + _U(k)] = end - start
        measures[_LENGTH + _U(k)] = abs(position - origin)
        measures[_FORCE + _U(k)] = impulse - impulse_before  # until _judge divides it
        start = end
        origin = position
        impulse_before = impulse
    segment[START] = start
    segment[START_POSITION] = origin
    segment[START_IMPULSE] = impulse_before


@small_step
def _judge(measures: np.ndarray, cuts: int, limits: Cutoffs, labels: np.ndarray) -> None:
    for k in range(cuts):
        frames = measures[_FRAMES + _U(k)]
        length = measures[_LENGTH + _U(k)]
        run = _run_flags(frames, length, limits)
        pause = _pause_flags(frames, length, limits)
        labels[k] += pause if labels[k] == STILL * KIND else run
    for k in range(cuts):
        measures[_FORCE + _U(k)] /= measures[_FRAMES + _U(k)]
        measures[_SPEED + _U(k)] = measures[_LENGTH + _U(k)] / measures[_FRAMES + _U(k)]


@small_step
def _add_up(
    measures: np.ndarray, cuts: int, labels: np.ndarray, segment: np.ndarray, totals: np.ndarray
) -> int:
    """Return the number of reversals."""
    last_run = int(segment[LAST_RUN])
    reversals = 0
    for k in range(cuts):
        kind = signed(labels[k] // KIND)
        frames = measures[_FRAMES + _U(k)]
        is_still = kind & 1
        row = _U(labels[k] + is_still * AFTER * last_run)
        turn = (labels[k] & KEPT & ~is_still) * (kind - last_run)
        last_run += turn
        reversals += abs(turn) >> 1  # PLUS and MINUS lie two apart
        totals[row, COUNT] += 1
        totals[row, FRAMES] += frames
        totals[row, LENGTH] += measures[_LENGTH + _U(k)]
        totals[row, MEAN_FORCE] += measures[_FORCE + _U(k)]
        totals[row, SPEED] += measures[_SPEED + _U(k)]
    segment[LAST_RUN] = last_run
    return reversals


@small_step
def _count_sizes(
    measures: np.ndarray,
    cuts: int,
    labels: np.ndarray,
    bins_per_um: float,
    bins: np.ndarray,
    sizes: np.ndarray,
) -> None:
    open_bin = sizes.shape[2] - 1.0
    for k in range(cuts):
        frames = measures[_FRAMES + _U(k)]
        length = measures[_LENGTH + _U(k)]
        size = frames if labels[k] // KIND == STILL else length * bins_per_um
        bins[k] = np.int32(min(size + 1e-7, open_bin))  # a size on an edge opens that bin
    for k in range(cuts):
        sizes[_U(labels[k] // KIND), _U(labels[k] & KEPT), bins[k]] += 1


@small_step
def _run_flags(frames: float, length: float, limits: Cutoffs) -> int:
    return (
        KEPT * ((frames >= limits.run_frames) & (length >= limits.run_length))
        + SHORT * ((length >= limits.short_from) & (length <= limits.short_to))
        + LONG * ((length >= limits.long_from) & (length <= limits.long_to))
        + SUSTAINED * (frames >= limits.stall_frames)
    )


@small_step
def _pause_flags(frames: float, length: float, limits: Cutoffs) -> int:
    return KEPT * ((frames >= limits.pause_frames) & (length <= limits.pause_length))

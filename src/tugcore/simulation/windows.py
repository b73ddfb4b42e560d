"""The histogram of velocities, each measured over a window of several frames."""

import numpy as np

from tugcore.compiled import signed, small_step
from tugcore.model.vectors import lowest_bit
from tugcore.simulation.frames import GROUP, Film, flags_above, padded
from tugcore.simulation.walk import ROW, STEP, last_frame, position_at

# Entries of the open window: its start, in the block's frames and µm, and two constants.
OPENED, OPENED_AT, WINDOW_FRAMES, BINS_PER_STEP = range(4)
_U = np.uint64
# For each stay: the position at its first and last window edge. Then each mixed window's step.
_FIRST_EDGE, _LAST_EDGE, _MOVED = (_U(row * ROW) for row in range(3))


def new_window(frames: int, bins_per_step: float) -> np.ndarray:
    return np.array([0.0, 0.0, frames, bins_per_step])


@small_step
def tally_windows(
    stays: np.ndarray, count: int, film: Film, window: np.ndarray, histogram: np.ndarray
) -> None:
    """Like frames, a stay completes one mixed window and then any number of whole ones."""
    opened = window[OPENED]
    origin = window[OPENED_AT]
    size = window[WINDOW_FRAMES]
    scale = window[BINS_PER_STEP]
    centre = len(histogram) / 2
    measures = film.measures
    mixed = _U(0)
    _find_edges(stays, count, opened, size, film)
    for group in range(0, count, GROUP):
        closing = flags_above(film, 0, group, count)
        while closing:
            k = _U(group) + lowest_bit(closing)
            closing &= closing - _U(1)
            measures[_MOVED + mixed] = measures[_FIRST_EDGE + k] - origin
            origin = measures[_LAST_EDGE + k]
            mixed += _U(1)
        long = flags_above(film, 1, group, count)
        while long:
            k = _U(group) + lowest_bit(long)
            long &= long - _U(1)
            whole = film.closed[k + _U(1)] - film.closed[k] - 1
            histogram[_U(int(stays[STEP + k + _U(1)] * scale + centre))] += int(whole)
    for m in range(signed(mixed)):
        # A cargo on springs can leap, so the outer bins are open.
        place = measures[_MOVED + _U(m)] * (scale / size) + centre
        film.bins[m] = np.int32(min(max(place, 0.0), 2 * centre - 1))
    for m in range(signed(mixed)):
        histogram[film.bins[m]] += 1
    window[OPENED] += film.closed[_U(count)] * size
    window[OPENED_AT] = origin


@small_step
def _find_edges(stays: np.ndarray, count: int, opened: float, size: float, film: Film) -> None:
    """Also flag each stay: 1 if it closes a window, and 2 if it holds whole ones too."""
    measures = film.measures
    for k in range(padded(count + 1)):
        frames = last_frame(stays, _U(k)) + (0.5 - opened)
        film.closed[_U(k)] = np.floor(frames * (1 / size))
    for k in range(padded(count)):
        column = _U(k + 1)
        before = film.closed[_U(k)]
        after = film.closed[column]
        measures[_FIRST_EDGE + _U(k)] = position_at(stays, column, (opened + size) + before * size)
        measures[_LAST_EDGE + _U(k)] = position_at(stays, column, opened + after * size)
    for k in range(padded(count)):
        passed = film.closed[k + 1] - film.closed[k]
        film.flags[k] = np.int32(passed if passed < 2 else 2.0)

"""The histogram of velocities, each measured over a window of several frames."""

import numpy as np

from tugcore.compiled import lowest_bit, signed, step, wide_vectors
from tugcore.simulation.frames import GROUP, Film, only_first
from tugcore.simulation.walk import STEP, last_frame, position_at

# Entries of the open window: its start, in the block's frames and µm, and two constants.
OPENED, OPENED_AT, WINDOW_FRAMES, BINS_PER_STEP = range(4)
_U = np.uint64
# For each stay of a group: the position at its first and last window edge, and the whole windows
# between. Then the displacement over each mixed window of the block.
_FIRST_EDGE, _LAST_EDGE, _WHOLE, _MOVED = (_U(row * GROUP) for row in range(4))


def new_window(frames: int, bins_per_step: float) -> np.ndarray:
    return np.array([0.0, 0.0, frames, bins_per_step])


@step
def tally_windows(
    stays: np.ndarray, count: int, film: Film, window: np.ndarray, histogram: np.ndarray
) -> None:
    """Like frames, a stay completes one mixed window and then any number of whole ones."""
    wide_vectors()
    opened, origin, size = window[OPENED], window[OPENED_AT], window[WINDOW_FRAMES]
    scale, centre = window[BINS_PER_STEP], len(histogram) / 2
    measures, mixed = film.measures, _U(0)
    for group in range(0, count, GROUP):
        closing, long = _find_edges(stays, group, opened, size, measures)
        closing, long = closing & only_first(count - group), long & only_first(count - group)
        while closing:
            k, closing = lowest_bit(closing), closing & (closing - _U(1))
            measures[_MOVED + mixed] = measures[_FIRST_EDGE + k] - origin
            origin, mixed = measures[_LAST_EDGE + k], mixed + _U(1)
        while long:
            k, long = lowest_bit(long), long & (long - _U(1))
            histogram[_U(int(stays[STEP + _U(group + 1) + k] * scale + centre))] += int(
                measures[_WHOLE + k]
            )
    for m in range(signed(mixed)):
        # A cargo on springs can leap, so the outer bins are open.
        place = measures[_MOVED + _U(m)] * (scale / size) + centre
        film.bins[m] = np.int32(min(max(place, 0.0), 2 * centre - 1))
    for m in range(signed(mixed)):
        histogram[film.bins[m]] += 1
    window[OPENED] += _closed_by(stays, _U(count), opened, size) * size
    window[OPENED_AT] = origin


@step
def _find_edges(
    stays: np.ndarray, group: int, opened: float, size: float, measures: np.ndarray
) -> tuple[np.uint64, np.uint64]:
    """Masks of the stays in a group that close a window, and of those that hold whole ones."""
    wide_vectors()
    closing = long = _U(0)
    for k in range(GROUP):
        column = _U(group + k + 1)
        before, after = (
            _closed_by(stays, column - _U(1), opened, size),
            _closed_by(stays, column, opened, size),
        )
        measures[_FIRST_EDGE + _U(k)] = position_at(stays, column, (opened + size) + before * size)
        measures[_LAST_EDGE + _U(k)] = position_at(stays, column, opened + after * size)
        measures[_WHOLE + _U(k)] = after - before - 1
        closing |= _U(after > before) << _U(k)
        long |= _U(after > before + 1) << _U(k)
    return closing, long


@step
def _closed_by(stays: np.ndarray, column: np.uint64, opened: float, size: float) -> float:
    """The number of windows that have closed in this block by the end of a stay."""
    return np.floor((last_frame(stays, column) + (0.5 - opened)) * (1 / size))

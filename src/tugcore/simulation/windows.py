"""The histogram of velocities, each measured over a window of several frames."""

import numpy as np

from tugcore.compiled import step
from tugcore.simulation.frames import Film, list_chosen, padded
from tugcore.simulation.walk import ROW, STEP, last_frame, position_at

# Entries of the open window: its start, in the block's frames and µm, and two constants.
OPENED, OPENED_AT, WINDOW_FRAMES, BINS_PER_STEP = range(4)
_U = np.uint64
# For each stay: the position at its first and last window edge, and the whole windows between.
_FIRST_EDGE, _LAST_EDGE, _WHOLE = (_U(row * ROW) for row in range(3))


def new_window(frames: int, bins_per_step: float) -> np.ndarray:
    return np.array([0.0, 0.0, frames, bins_per_step])


@step
def tally_windows(
    stays: np.ndarray, count: int, film: Film, window: np.ndarray, histogram: np.ndarray
) -> None:
    """Like frames, a stay completes one mixed window and then any number of whole ones."""
    opened, origin, size = window[OPENED], window[OPENED_AT], window[WINDOW_FRAMES]
    scale, centre = window[BINS_PER_STEP], len(histogram) / 2
    measures, columns, bins = film.measures, film.columns, film.bins
    _find_edges(stays, padded(count), opened, size, measures, film.chosen)
    closing = list_chosen(film.chosen, count, columns)
    long_stays = _U(0)
    for k in range(closing):
        column = _U(columns[k])
        bins[k] = int((measures[_FIRST_EDGE + column] - origin) * (scale / size) + centre)
        origin = measures[_LAST_EDGE + column]
        film.cuts[long_stays] = column
        long_stays += _U(measures[_WHOLE + column] > 0)
    for k in range(closing):
        histogram[bins[k]] += 1
    for k in range(long_stays):
        column = _U(film.cuts[k])
        histogram[_U(int(stays[STEP + column] * scale + centre))] += int(measures[_WHOLE + column])
    window[OPENED] += _closed_by(stays, _U(count), opened, size) * size
    window[OPENED_AT] = origin


@step
def _closed_by(stays: np.ndarray, column: np.uint64, opened: float, size: float) -> float:
    """The number of windows that have closed in this block by the end of a stay."""
    return np.floor((last_frame(stays, column) + (0.5 - opened)) * (1 / size))


@step
def _find_edges(
    stays: np.ndarray,
    count: int,
    opened: float,
    size: float,
    measures: np.ndarray,
    chosen: np.ndarray,
) -> None:
    for k in range(count):
        column = _U(k + 1)
        before, after = (
            _closed_by(stays, _U(k), opened, size),
            _closed_by(stays, column, opened, size),
        )
        first_edge = position_at(stays, column, (opened + size) + before * size)
        last_edge = position_at(stays, column, opened + after * size)
        measures[_FIRST_EDGE + column] = first_edge
        measures[_LAST_EDGE + column] = last_edge
        measures[_WHOLE + column] = after - before - 1
        chosen[k] = after > before

"""Attachments: from the first binding until the last motor or tether lets go.

They are exact, and the camera has no part in them. Their durations and distances span many powers
of ten, so the bins of their histograms are even in the logarithm.
"""

import math

import numpy as np

from tugcore.compiled import small_step

# Entries of the open attachment, in the block's frames and µm. They are NaN while there is none.
LANDED, LANDED_AT = range(2)
# Entries of Tally.unbound: the frames and µm between attachments, and how often one began.
UNBOUND_FRAMES, UNBOUND_MOVE, LANDINGS = range(3)
# Rows of Tally.attachments.
DURATIONS, PLUS_DISTANCES, MINUS_DISTANCES = range(3)

_LOWEST_POWER = -4  # of ten, in frames or µm
_ROUNDING = 1e-9  # µm; whole steps can end on an edge, which then opens that bin
_DECADES = 14
_BINS_A_DECADE = 10
BINS = _DECADES * _BINS_A_DECADE + 2  # the first begins at zero, and the last is open
EDGES = np.concatenate(
    [[0], np.logspace(_LOWEST_POWER, _LOWEST_POWER + _DECADES, BINS - 1), [np.inf]]
)


def new_attachment() -> np.ndarray:
    """The first one was not seen to begin, and so is in no histogram."""
    return np.full(2, np.nan)


@small_step
def land(attachment: np.ndarray, time: float, position: float) -> None:
    attachment[LANDED] = time
    attachment[LANDED_AT] = position


@small_step
def detach(attachment: np.ndarray, time: float, position: float, histograms: np.ndarray) -> None:
    """Close the open attachment, if there is one."""
    if histograms.size and not math.isnan(attachment[LANDED]):
        distance = position - attachment[LANDED_AT]
        histograms[DURATIONS, _bin_of(time - attachment[LANDED])] += 1
        row = MINUS_DISTANCES if distance < -_ROUNDING else PLUS_DISTANCES
        histograms[row, _bin_of(abs(distance) + _ROUNDING)] += 1
    attachment[LANDED] = math.nan


@small_step
def _bin_of(size: float) -> int:
    if size <= 10.0**_LOWEST_POWER:
        return 0
    return min(int((math.log10(size) - _LOWEST_POWER) * _BINS_A_DECADE) + 1, BINS - 1)

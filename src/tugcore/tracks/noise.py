"""The noise of each track's positions."""

from typing import NamedTuple

import numpy as np
import pandas as pd

_SECOND_DIFFERENCE = 0.67449 * 6**0.5  # its median size, in standard deviations of a position
_ROUNDING = 12**-0.5  # the standard deviation of rounding, in pixels
_OUTLIER = 3  # times the size of a usual second difference


class Noise(NamedTuple):
    """For each track."""

    size: np.ndarray  # µm
    triples: np.ndarray  # of frames in a row, which it was found from


def noise_of(track: np.ndarray, frame: np.ndarray, along: np.ndarray, pixel: np.ndarray) -> Noise:
    """From second differences, which steady motion does not enter. It includes any rounding."""
    is_triple = (track[2:] == track[:-2]) & (frame[2:] - frame[:-2] == 2)
    owner = track[2:][is_triple]
    sizes = pd.Series(np.abs(np.diff(along, 2))[is_triple])
    every_track = range(track[-1] + 1)
    size = sizes.groupby(owner).median().reindex(every_track).to_numpy(float) / _SECOND_DIFFERENCE
    if pixel.any():
        # The median of whole pixels jumps, and is often zero. So take a mean, less the outliers.
        largest = _OUTLIER * (6**0.5 * size + pixel)[owner]
        mean_square = (sizes.clip(upper=largest) ** 2).groupby(owner).mean().reindex(every_track)
        rounded = np.maximum(np.sqrt(mean_square.to_numpy(float) / 6), _ROUNDING * pixel)
        size = np.where(pixel > 0, rounded, size)
    return Noise(size, triples=np.bincount(owner, minlength=len(every_track)))

"""Positions in whole pixels, as Manual Tracking and KymoButler give them."""

import numpy as np

_LEAST_STEPS = 5  # that are not zero, to tell a grid from chance
_STILL_STEPS = 40  # of exactly zero, which only a grid gives
_OFF_GRID = 0.05  # of a pixel; printing few decimals moves a position by less
_SHARE_ON_GRID = 0.98
_FLOAT_ERROR = 1e-9  # µm
_MOST_PARTS = 10  # pixels between the two nearest positions of a file
_FINEST = 0.25  # of the median step; a finer grid adds under 1 % to the noise's variance


def pixel_sizes(track: np.ndarray, places: np.ndarray, movie: np.ndarray) -> np.ndarray:
    """For each track, the µm that its positions are rounded to; 0 if they are not.

    Args:
        track, places: for each point in order, its track and its row of coordinates in µm.
        movie: for each track, a number that those of one movie share.
    """
    is_step = np.diff(track) == 0
    steps = np.abs(np.diff(places, axis=0))[is_step]
    movie_of_step = movie[track[1:][is_step]]
    order = np.argsort(movie_of_step, kind="stable")
    ends = np.cumsum(np.bincount(movie_of_step, minlength=movie.max() + 1))
    sizes = [_grid_of(own.ravel()) for own in np.split(steps[order], ends[:-1])]
    return np.array(sizes)[movie]


def _grid_of(steps: np.ndarray) -> float:
    """The smallest step, if nearly all steps are whole multiples of it."""
    moves = steps[steps > _FLOAT_ERROR]
    is_mostly_still = len(moves) > 0 and len(steps) - len(moves) >= _STILL_STEPS
    if len(moves) < _LEAST_STEPS and not is_mostly_still:
        return 0.0
    smallest = np.quantile(moves, 1 - _SHARE_ON_GRID, method="lower")
    if smallest < _FINEST * np.median(steps):
        return 0.0
    size = float(np.mean(moves[moves < 1.5 * smallest]))
    multiples = moves / size
    is_on_grid = np.abs(multiples - np.rint(multiples)) < _OFF_GRID * np.sqrt(multiples)
    return size if np.mean(is_on_grid & (multiples > 0.5)) >= _SHARE_ON_GRID else 0.0


def common_divisor(positions: np.ndarray) -> float:
    """The largest length of which all positions are whole multiples; 0 if they have none."""
    distinct = np.unique(np.append(np.abs(positions[np.isfinite(positions)]), 0))
    gaps = np.diff(distinct)
    if not (gaps > _FLOAT_ERROR).any():
        return 0.0
    for parts in range(1, _MOST_PARTS + 1):
        rough = gaps[gaps > _FLOAT_ERROR].min() / parts
        multiples = np.append(0, np.cumsum(np.rint(gaps / rough)))  # gap by gap, as it is rough
        size = float(distinct[-1] / multiples[-1])
        if np.abs(distinct / size - multiples).max() < _OFF_GRID:
            return size
    return 0.0

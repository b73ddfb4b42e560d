"""The pulls in a stretch of a trace."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.stats import median_abs_deviation

from tugcore.traces.options import PullRules
from tugcore.traces.rest import Rest
from tugcore.traces.samples import Stretch

_PLATEAU = 0.9  # of the peak force
_ROUNDING = 1e-9  # s
_NOISE_TIME = 0.02  # s; motors hardly bend the force in so short a time
_SURE_OF_REST = 0.1  # pN, so that a rest near zero takes no pull away
CLEAR_OF_NOISE = 3  # standard deviations


class Excursions(NamedTuple):
    start: np.ndarray  # s
    duration: np.ndarray  # s
    sign: np.ndarray
    peak_force: np.ndarray  # pN, without its sign
    stall_force: np.ndarray  # likewise; NaN if it did not stall
    is_whole: np.ndarray  # not if an end of the stretch cuts it
    is_long: np.ndarray  # enough to be a pull


def smoothed(stretch: Stretch, seconds: float) -> np.ndarray:
    return uniform_filter1d(stretch.force, _width(stretch, seconds), mode="nearest")


def smoothed_noise(stretch: Stretch, seconds: float) -> float:
    """The standard deviation in pN, from second differences, which have 6 times its variance.

    They are taken of short means, since those of the smoothed force would count the motors' motion.
    """
    short = min(seconds, _NOISE_TIME)
    apart = smoothed(stretch, short)[:: _width(stretch, short)]
    if len(apart) < 3:
        return np.nan
    of_short_means = median_abs_deviation(np.diff(apart, n=2), scale="normal") / np.sqrt(6)
    return float(of_short_means * np.sqrt(_width(stretch, short) / _width(stretch, seconds)))


def excursions_in(
    stretch: Stretch, rules: PullRules, rest: Rest | None, noise: float
) -> Excursions:
    """The pulls, and the shorter spells past the threshold that no `noise` in pN would give."""
    force = smoothed(stretch, rules.smoothing)
    size = np.abs(force)
    side = np.sign(force) * (size > rules.threshold)
    first = np.append(0, np.flatnonzero(np.diff(side)) + 1)  # of each spell on one side
    samples = np.diff(first, append=len(force))
    peak = np.maximum.reduceat(size, first)
    is_on_plateau = size >= _PLATEAU * np.repeat(peak, samples)
    plateau = np.add.reduceat(is_on_plateau, first, dtype=int)
    stall = np.add.reduceat(size * is_on_plateau, first) / plateau
    has_stalled = plateau * stretch.interval > rules.stall_time - _ROUNDING

    duration = samples * stretch.interval
    is_long = duration > rules.shortest - _ROUNDING
    is_kept = (side[first] != 0) & (is_long | (peak > rules.threshold + CLEAR_OF_NOISE * noise))
    if rest:  # the baseline is no pull, wherever it lies
        from_rest = side * (force - rest.at(stretch.times()))
        is_kept &= np.maximum.reduceat(from_rest, first) > rules.threshold - _SURE_OF_REST
    every = Excursions(
        start=stretch.start + first * stretch.interval,
        duration=duration,
        sign=side[first],
        peak_force=peak,
        stall_force=np.where(has_stalled, stall, np.nan),
        is_whole=(first > 0) & (first + samples < len(force)),
        is_long=is_long,
    )
    return Excursions(*(column[is_kept] for column in every))


def _width(stretch: Stretch, seconds: float) -> int:
    return min(max(round(seconds / stretch.interval), 1), len(stretch.force))

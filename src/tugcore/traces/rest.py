"""The force that a trace shows when no motor is bound, and how that drifts.

A flat part of a trace may as well be a stall, so flatness alone proves nothing. Three signs do:

- A free bead is noisier than a bound one, since motors stiffen its trap.
- A bead snaps back when its last motor lets go, always to the same force.
- A common force is no stall if every excursion leads one way from it, and away from zero.

Each gives moments at which the bead probably rests. If most of those lie on one slowly changing
curve, that is the rest. Where the bead rests often, all flat parts near that curve then refine it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import find_peaks
from scipy.stats import mannwhitneyu, median_abs_deviation, trim_mean

from tugcore.traces.samples import Samples, Stretch
from tugcore.wording import amount

_WINDOW = 0.08  # s; most rests between two pulls last longer
_FEWEST_SAMPLES = 6  # of a window
_TRIMMED = 0.15  # of a window's second differences at either end, since a jump makes two large ones
_TRIMMED_MEAN = 0.73 * 6**0.5  # of their sizes, in standard deviations of white noise
_LEAST_TOLERANCE = 0.1  # pN from the rest, within which a level lies on it
_IDLE = 0.97  # of the windows; if so many lie on one curve, nothing pulls
_AGREEING = 0.65  # of the moments of rest, which must lie on the curve
_FEWEST_AGREEING = 5  # or 2, if the curve holds a common force
_COMMON = 0.3  # of the windows
_STRAY = 0.02  # of the windows, which may lie on the wrong side of a common force
_NOISIEST = 0.2  # of the windows
_QUIETER = 0.9  # a bound bead has at most this share of a free one's noise
_SURELY_BOUND = 0.4  # likewise, for a single window
_BY_CHANCE = 1e-5  # the p-value of a difference in noise
_SNAP = 0.015  # s, which a free bead needs to get back at most
_LEAST_STALL = 0.7  # pN, of any motor
_CLEAR_JUMP = 7  # standard errors
_STILL = 0.15  # of a jump, by which the force may move just before or after it
_KNOT_SPACING = 5.0  # s at least, between the points of the curve
_LEVELS_A_KNOT = 8  # at least
_KNOT_ERROR = 0.025  # pN, which takes more levels if they scatter
_MEDIAN_ERROR = 1.25  # times that of a mean
_FASTEST_DRIFT = 0.1  # pN/s
_REFINEMENTS = 3
_HARMLESS = 0.2  # pN
_BINS = 400
_BLUR = 4  # bins
_RANGE = (0.001, 0.999)  # quantiles


class Levels(NamedTuple):
    """Mean forces over short windows."""

    time: np.ndarray  # s
    force: np.ndarray  # pN

    def only(self, is_kept: np.ndarray) -> "Levels":
        return Levels(self.time[is_kept], self.force[is_kept])


class Rest(NamedTuple):
    """It runs straight from each knot to the next."""

    knots: Levels

    def at(self, time: np.ndarray) -> np.ndarray:
        """In pN."""
        return np.interp(time, *self.knots)

    @property
    def farthest(self) -> float:
        """From zero, in pN and with its sign."""
        return float(max(self.knots.force, key=abs))

    def holds(self, levels: Levels, tolerance: float) -> np.ndarray:
        """Whether each lies on it."""
        return np.abs(levels.force - self.at(levels.time)) < tolerance


class _Windows(NamedTuple):
    levels: Levels
    noise: np.ndarray  # pN, of a sample
    slope: np.ndarray  # pN from its first half to its second

    @property
    def is_noisy(self) -> np.ndarray:
        return self.noise >= np.quantile(self.noise, 1 - _NOISIEST)

    @property
    def tolerance(self) -> float:
        """In pN. A window's mean scatters far less than one sample does."""
        return max(float(np.median(self.noise[self.is_noisy])), _LEAST_TOLERANCE)

    def lie_on(self, rest: Rest) -> np.ndarray:
        return rest.holds(self.levels, self.tolerance)


def find_rest(stretches: Sequence[Stretch]) -> Rest | None:
    """Of one trace. None if nothing shows where the bead rests."""
    windows = _windows_of(stretches)
    if len(windows.noise) < _FEWEST_AGREEING:
        return None
    rest = (
        _where_idle(windows)
        or _where_noisiest(windows)
        or _where_jumps_end(stretches, windows)
        or _where_pulls_begin(windows)
    )
    return _refined(rest, windows) if rest else None


def rests_of(samples: Samples) -> list[Rest | None]:
    """For each trace."""
    by_trace: list[list[Stretch]] = [[] for _ in range(len(samples.traces))]
    for trace, stretch in zip(samples.trace, samples.stretches, strict=True):
        by_trace[trace].append(stretch)
    return [find_rest(stretches) if stretches else None for stretches in by_trace]


def off_zero(rests: Sequence[Rest | None]) -> str:
    """What to say if beads rest so far from zero that it matters; else empty."""
    astray = [rest for rest in rests if rest and abs(rest.farthest) > _HARMLESS]
    if not astray:
        return ""
    worst = max(astray, key=lambda rest: abs(rest.farthest))
    first, last = (amount("force", round(force, 1) + 0.0) for force in worst.knots.force[[0, -1]])
    does = f"rests at {amount('force', worst.farthest)}"
    if np.ptp(worst.knots.force) > _HARMLESS:
        does = f"has a rest that drifts from {first} to {last}"
    which = (
        f"in {len(astray)} of {len(rests)} traces the bead is off zero; one"
        if len(rests) > 1
        else "the bead"
    )
    return f"{which} {does}"


def commonest(force: np.ndarray) -> float:
    """The top of their smoothed histogram."""
    counts, edges = np.histogram(force, _BINS, range=tuple(np.quantile(force, _RANGE)))
    top = np.argmax(gaussian_filter1d(counts.astype(float), _BLUR, mode="constant"))
    return float(edges[top : top + 2].mean())


def _where_idle(windows: _Windows) -> Rest | None:
    """A force that never changes may also be a lasting stall, unless it is too small for one."""
    rest = _agreed(windows.levels, windows, share=_IDLE)
    return rest if rest and abs(rest.farthest) < _LEAST_STALL else None


def _where_noisiest(windows: _Windows) -> Rest | None:
    rest = _agreed(windows.levels.only(windows.is_noisy), windows)
    if rest is None or windows.lie_on(rest).all():
        return None
    free, bound = windows.noise[windows.lie_on(rest)], windows.noise[~windows.lie_on(rest)]
    is_clear = mannwhitneyu(free, bound, alternative="greater").pvalue < _BY_CHANCE
    return rest if is_clear and np.median(bound) < _QUIETER * np.median(free) else None


def _where_jumps_end(stretches: Sequence[Stretch], windows: _Windows) -> Rest | None:
    """Those towards zero, since a motor may take hold abruptly too; or any, for a large offset."""
    noise = float(np.median(windows.noise))
    time, before, after = np.hstack([_jumps(stretch, noise) for stretch in stretches])
    ends = Levels(time, after)
    return _agreed(ends.only(np.abs(after) < np.abs(before)), windows) or _agreed(ends, windows)


def _where_pulls_begin(windows: _Windows) -> Rest | None:
    force = windows.levels.force
    level = commonest(force)
    is_near = np.abs(force - level) < windows.tolerance
    outward = np.sign(force.mean() - level)
    beyond = outward * (force - level) / (2 * windows.tolerance)
    is_one_way = np.mean(beyond < -1) <= _STRAY < np.mean(beyond > 1)
    if is_near.mean() < _COMMON or not is_one_way or outward * level < -_LEAST_STALL:
        return None
    return _agreed(windows.levels.only(is_near), windows)


def _agreed(levels: Levels, windows: _Windows, share: float = _AGREEING) -> Rest | None:
    """The curve on which this share of the levels lies, if there is one."""
    if len(levels.time) < 2:
        return None
    rest = _curve_through(levels)
    is_slow = np.abs(np.diff(rest.knots.force)) <= _FASTEST_DRIFT * np.diff(rest.knots.time)
    agrees = rest.holds(levels, windows.tolerance)
    fewest = 2 if windows.lie_on(rest).mean() >= _COMMON else _FEWEST_AGREEING
    if agrees.sum() < max(share * len(agrees), fewest) or not is_slow.all():
        return None
    return _curve_through(levels.only(agrees))


def _curve_through(levels: Levels) -> Rest:
    """Through the medians of groups in a row, and straight on for half a group at either end."""
    scatter = median_abs_deviation(np.diff(levels.force), scale="normal") / np.sqrt(2)
    size = max((_MEDIAN_ERROR * scatter / _KNOT_ERROR) ** 2, _LEVELS_A_KNOT)
    groups = int(min(len(levels.time) / size, np.ptp(levels.time) / _KNOT_SPACING))
    time, force = (
        np.array([np.median(group) for group in np.array_split(values, max(groups, 1))])
        for values in levels
    )
    if groups < 2:
        return Rest(Levels(time, force))
    first = max(levels.time[0], time[0] - (time[1] - time[0]) / 2)
    last = min(levels.time[-1], time[-1] + (time[-1] - time[-2]) / 2)
    with_ends = np.array([first, *time, last])
    return Rest(Levels(with_ends, make_interp_spline(time, force, k=1)(with_ends)))


def _refined(rest: Rest, windows: _Windows) -> Rest:
    """A bead that seldom rests spends as much time near that force while motors hold it."""
    is_flat = np.abs(windows.slope) < windows.tolerance
    for _ in range(_REFINEMENTS):
        is_at_rest = is_flat & windows.lie_on(rest)
        if is_at_rest.mean() >= _COMMON:
            free_noise = np.quantile(windows.noise[is_at_rest], 1 - _NOISIEST)
            is_at_rest &= windows.noise >= _SURELY_BOUND * free_noise
            rest = _curve_through(windows.levels.only(is_at_rest))
    return rest


def _windows_of(stretches: Sequence[Stretch]) -> _Windows:
    columns = []
    for stretch in stretches:
        half = max(round(_WINDOW / stretch.interval), _FEWEST_SAMPLES) // 2
        count = len(stretch.force) // (2 * half)
        force = stretch.force[: count * 2 * half].reshape(count, 2 * half)
        time = stretch.start + (2 * np.arange(count) + 1) * half * stretch.interval
        bends = np.abs(np.diff(force, n=2))
        noise = trim_mean(bends, _TRIMMED, axis=1) / _TRIMMED_MEAN if count else np.empty(0)
        slope = force[:, half:].mean(axis=1) - force[:, :half].mean(axis=1)
        columns.append([time, force.mean(axis=1), noise, slope])
    time, level, noise, slope = np.hstack(columns)
    return _Windows(Levels(time, level), noise, slope)


def _jumps(stretch: Stretch, noise: float) -> np.ndarray:
    """Rows with the time of each, the force before it, and that after it."""
    width = max(round(_SNAP / stretch.interval), 2)
    mean = uniform_filter1d(stretch.force, width, mode="nearest")

    def shifted(widths: int) -> np.ndarray:
        return mean[np.clip(np.arange(len(mean)) + widths * width, 0, len(mean) - 1)]

    size = np.abs(shifted(1) - shifted(-1))
    error = noise * np.sqrt(2 / width)
    places, _ = find_peaks(size, max(_LEAST_STALL, _CLEAR_JUMP * error), distance=4 * width)
    earlier, before, *after, later = (shifted(widths)[places] for widths in (-3, -1, 1, 2, 3))
    way = np.sign(after[0] - before)
    allowed = _STILL * size[places] + error / 2
    # Before a motor lets go, it may have been moving the other way.
    is_abrupt = (way * (before - earlier) < allowed) & (np.abs(later - after[0]) < allowed)
    return np.array([stretch.times()[places], before, np.mean(after, axis=0)])[:, is_abrupt]

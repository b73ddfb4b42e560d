"""Exponential fits to histograms, by maximum likelihood above the camera's cut-off.

Standard errors come from the jackknife over batches, so they hold even though neither
distribution is exactly of the fitted form.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize, nnls

MIN_SAMPLES = 100
# Two decay lengths are told apart if they meet all three.
MIN_RATIO = 2.0
MIN_SIGMAS = 3.0  # standard errors of their difference
MIN_SHARE = 0.01  # of the runs, for each
_SHORT_STARTS = (0.1, 0.4)  # the short length at the start of each search, over the mean
_LEAST_BARS = 7


class _Optimum(NamedTuple):
    cost: float
    point: np.ndarray  # log short, log long, and the short share


class DoubleExponential(NamedTuple):
    short: float = np.nan
    long: float = np.nan
    short_share: float = np.nan  # of the runs above the cut-off
    short_stderr: float = np.nan
    long_stderr: float = np.nan
    samples: int = 0
    note: str = ""

    def density(self, excess: np.ndarray) -> np.ndarray:
        """The probability density at `excess` µm above the cut-off."""
        short = self.short_share / self.short * np.exp(-excess / self.short)
        return short + (1 - self.short_share) / self.long * np.exp(-excess / self.long)


def fit_double_exponential(edges: np.ndarray, batches: np.ndarray) -> DoubleExponential:
    """Fit counts [bin, batch] whose bins start at `edges`; the last bin has no upper end."""
    counts = batches.sum(axis=1)
    samples = int(counts.sum())
    if counts[:-1].sum() < MIN_SAMPLES:
        return DoubleExponential(samples=samples, note=f"under {MIN_SAMPLES} runs: not fitted")
    excess = edges - edges[0]
    mean = max(float(counts @ excess) / samples, excess[1])
    starts = [np.array([np.log(mean * ratio), np.log(mean * 1.2), 0.2]) for ratio in _SHORT_STARTS]
    optima = [_maximise(excess, counts, start) for start in starts]
    best = min(optima, key=lambda optimum: optimum.cost).point

    def lengths(part: np.ndarray) -> np.ndarray:
        short, long = np.exp(_maximise(excess, part, best).point[:2])
        return np.array([short, long, long - short])

    short_stderr, long_stderr, difference_stderr = _jackknife(lengths, batches)
    short, long = np.exp(best[:2])
    short_share = best[2]
    separable = (
        long >= MIN_RATIO * short
        and long - short >= MIN_SIGMAS * difference_stderr
        and MIN_SHARE <= short_share <= 1 - MIN_SHARE
    )
    note = "" if separable else "the two lengths cannot be told apart"
    return DoubleExponential(short, long, short_share, short_stderr, long_stderr, samples, note)


def _maximise(excess: np.ndarray, counts: np.ndarray, start: np.ndarray) -> _Optimum:
    """The maximum of the likelihood that is nearest to `start`."""
    weight = counts / counts.sum()

    def per_bin(survival: np.ndarray) -> np.ndarray:
        return survival - np.pad(survival[:, 1:], ((0, 0), (0, 1)))

    def cost(point: np.ndarray) -> tuple[float, np.ndarray]:
        shares = np.array([point[2], 1 - point[2]])
        scaled = excess / np.exp(point[:2, None])
        chance = per_bin(np.exp(-scaled))
        slope = per_bin(scaled * np.exp(-scaled))
        total = shares @ chance + 1e-200
        gradient = np.vstack([shares[:, None] * slope, chance[0] - chance[1]]) @ (weight / total)
        return -float(weight @ np.log(total)), -gradient

    span = (np.log(excess[1] / 10), np.log(excess[-1] * 1e3))
    options = {"ftol": 1e-15, "gtol": 1e-10}
    found = minimize(cost, start, jac=True, bounds=[span, span, (1e-6, 1 - 1e-6)], options=options)
    first, second, share = found.x
    in_order = found.x if first <= second else np.array([second, first, 1 - share])
    return _Optimum(found.fun, in_order)


def fit_to_bars(edges: np.ndarray, batches: np.ndarray, width: float) -> np.ndarray:
    """Rows of (short, long) and their errors, by unweighted least squares on bars of this width.

    The first bar is left out, because the camera's cut-offs deplete it.
    """
    if batches[:-1].sum() < MIN_SAMPLES or edges[-1] < _LEAST_BARS * width:
        return np.full((2, 2), np.nan)
    bars = np.arange(width, edges[-1] + 1e-9, width)
    centres = bars[1:] - width / 2

    def lengths(counts: np.ndarray, start: np.ndarray) -> np.ndarray:
        heights = np.diff(np.interp(bars, edges, np.cumsum(counts) - counts)) / counts.sum()

        def misses(logs: np.ndarray) -> np.ndarray:
            curves = np.exp(-centres[:, None] / np.exp(logs))
            return curves @ nnls(curves, heights)[0] - heights

        span = np.log([width / 20, 1e3 * edges[-1]])
        found = least_squares(misses, np.clip(np.log(start), *span), bounds=span, gtol=1e-14)
        return np.sort(np.exp(found.x))

    best = lengths(batches.sum(axis=1), np.array([width, 10 * width]))
    return np.array([best, _jackknife(lambda part: lengths(part, best), batches)])


def fit_exponential(width: float, batches: np.ndarray) -> tuple[float, float, int]:
    """The decay scale, its error and the count, for even bins of which the last is open."""
    counts = batches.sum(axis=1)
    if counts[1:-1].sum() < MIN_SAMPLES:
        return np.nan, np.nan, int(counts.sum())

    def scale(part: np.ndarray) -> np.ndarray:
        # Binned, an exponential is a geometric distribution.
        return np.array([width / np.log1p(part[:-1].sum() / (part @ np.arange(len(part))))])

    return float(scale(counts)[0]), float(_jackknife(scale, batches)[0]), int(counts.sum())


def _jackknife(estimate: Callable[[np.ndarray], np.ndarray], batches: np.ndarray) -> np.ndarray:
    total = batches.sum(axis=1)
    without_one = np.array([estimate(total - batch) for batch in batches.T])
    return np.sqrt(len(without_one) - 1) * without_one.std(axis=0)

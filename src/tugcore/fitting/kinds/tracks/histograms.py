"""Histograms of displacements, for the eye: the tracks' own, and a model's by Fourier inversion.

The fit itself uses none of this.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.kinds.data import Miss
from tugcore.tracks.measuring.displacements import Displacements, moved_over
from tugcore.tracks.measuring.lines import Lines

_LAGS_SHOWN = 4
_BINS = 41
_SHOWN_QUANTILES = (0.001, 0.999)
_PADDING = 0.07  # of the range between those, on either side
_WAVES_A_BIN = 8  # in an inversion; they reach twice the frequency of the bins
# Of a bin. An inversion must be blurred by so much against ringing, so the tracks are too.
_BLUR = 0.22
_CENTRE = 0.4  # of the displacements, the smallest
_TAILS = 0.1  # and the largest


class Histogram(NamedTuple):
    lag: int  # frames
    edges: np.ndarray  # µm, evenly spaced
    shares: np.ndarray  # of all displacements, in each bin
    errors: np.ndarray  # of those, from the scatter between blocks

    @property
    def width(self) -> float:
        return float(self.edges[1] - self.edges[0])

    def waves(self) -> np.ndarray:
        """The wave numbers in 1/µm at which `density` needs φ."""
        step = np.pi / np.ptp(self.edges) / 2
        return step * (np.arange(_WAVES_A_BIN * len(self.edges)) + 0.5)

    def density(self, characteristic: np.ndarray) -> np.ndarray:
        """A model's mean density in each bin, in 1/µm."""
        wave = self.waves()
        centres = (self.edges[1:] + self.edges[:-1]) / 2
        over_a_bin = np.sinc(wave * self.width / 2 / np.pi)
        blur = np.exp(-((_BLUR * self.width * wave) ** 2) / 2)
        inverse = np.exp(-1j * np.outer(centres, wave)) @ (characteristic * over_a_bin * blur)
        return inverse.real * (wave[1] - wave[0]) / np.pi

    def table(self, interval: float) -> pd.DataFrame:
        columns = {
            "lag": self.lag * interval,
            "left": self.edges[:-1],
            "right": self.edges[1:],
            "data": self.shares / self.width,
        }
        return pd.DataFrame(columns)


def histograms_of(lines: Lines, data: Displacements, block: np.ndarray) -> list[Histogram]:
    """At a few of the fitted lags. `block` is that of each point."""
    lags = np.array(list(data.spreads))
    evenly_spaced = np.linspace(0, len(lags) - 1, _LAGS_SHOWN).round().astype(int)
    return [_histogram(lines, data, block, lag) for lag in np.unique(lags[evenly_spaced]).tolist()]


def miss_of(
    histograms: Sequence[Histogram], densities: Sequence[np.ndarray], interval: float
) -> Miss:
    """The share of displacements that a model puts in the wrong place, at its worst lag.

    That is the total variation distance between the shares p and the model's q, less what the
    errors σ would give a right model:

        miss = ½ Σ |p − q| − ½ Σ σ √(2/π)
    """
    sizes = []
    places = {}
    middle_lag = np.median([each.lag for each in histograms])
    for histogram, density in zip(histograms, densities, strict=True):
        model = np.maximum(density, 0) * histogram.width
        differences = histogram.shares - model
        distance = (
            np.abs(differences).sum() + abs(differences.sum())
        ) / 2  # with what lies outside
        sizes.append(distance - histogram.errors.sum() / np.sqrt(2 * np.pi))
        lags = "short" if histogram.lag < middle_lag else "long"
        for part, excess in _excess_by_part(histogram, model).items():
            places[abs(excess)] = (
                f"It misses most at {lags} lags ({histogram.lag * interval:.3g} s), where the "
                f"tracks have {'more' if excess > 0 else 'fewer'} displacements in the {part}"
            )
    return Miss(size=float(max(*sizes, 0)), where=places[max(places)])


def _excess_by_part(histogram: Histogram, model: np.ndarray) -> dict[str, float]:
    """On the scale of roots, where a share scatters about alike whatever its size."""
    order = np.argsort(np.abs(histogram.edges[1:] + histogram.edges[:-1]))
    shares = histogram.shares[order]
    smaller = np.cumsum(shares) - shares
    part = np.select([smaller < _CENTRE, smaller > 1 - _TAILS], ["centre", "tails"], "flanks")
    return {
        name: np.sqrt(shares[part == name].sum()) - np.sqrt(model[order][part == name].sum())
        for name in np.unique(part).tolist()
    }


def _histogram(lines: Lines, data: Displacements, block: np.ndarray, lag: int) -> Histogram:
    random = np.random.default_rng(lag)
    first, moved = _along_one_axis(lines, data, lag, random)
    low, high = np.quantile(moved, _SHOWN_QUANTILES)
    padding = _PADDING * (high - low)
    edges = np.linspace(low - padding, high + padding, _BINS + 1)
    blurred = random.normal(moved, _BLUR * (edges[1] - edges[0]))

    # The first and the last bin take what lies outside.
    place = block[first] * (_BINS + 2) + np.searchsorted(edges, blurred)
    counts = np.bincount(place, minlength=(block[-1] + 1) * (_BINS + 2)).reshape(-1, _BINS + 2)
    shares = counts.sum(axis=0) / len(moved)
    influences = (counts - shares * counts.sum(axis=1, keepdims=True)) / len(moved)
    errors = np.linalg.norm(influences, axis=0)
    return Histogram(lag, edges, shares[1:-1], errors[1:-1])


def _along_one_axis(
    lines: Lines, data: Displacements, lag: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The displacements as the fit sees them, and the point at which each begins."""
    first, moved = moved_over(lines, lag, in_plane=True)
    if data.is_planar:
        moved = moved * np.cos(random.uniform(0, np.pi, len(moved)))
    # Spread over their pixel, whole pixels give a smooth histogram.
    pixel = lines.tracks["pixel"].to_numpy()[lines.track[first]]
    moved = moved + pixel * random.uniform(-0.5, 0.5, len(moved))
    if not data.is_polar:
        return np.tile(first, 2), np.append(moved, -moved)
    has_sign = ~lines.lies_across[lines.track[first]]
    return first[has_sign], moved[has_sign]

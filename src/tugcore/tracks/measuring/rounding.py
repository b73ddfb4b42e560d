"""What rounding to whole pixels does to the characteristic function of a displacement.

If a cargo may lie anywhere within its pixel, rounding along one axis turns φ(k) into

    Σ φ(k + G) · sinc²((k + G) · pixel / 2)   over all G = 2πm / pixel

(Widrow and Kollár, Quantization Noise, 2008). The term m = 0 is mere noise. The others, its
aliases, say that a cargo which rests within one pixel shows no noise at all. For a track at an
angle, each axis adds its aliases; products of two are small, and are left out.
"""

from typing import NamedTuple

import numpy as np

from tugcore.tracks.measuring.lines import Lines

# The values of m that are computed. Each also stands for the others that are nearest to it.
_ORDERS = np.array([1, 2, 3, 4, 6, 9, 16])
_FEW_ORDERS = np.array([1, 2, 4])  # where tracks lie at many angles, high ones average out
_ALL_ORDERS = np.arange(1, 200)
_ANGLES = 4  # groups of tracks
_NEGLIGIBLE = 1e-3  # share of the aliases


class Aliases(NamedTuple):
    """The terms of that sum: a row for each, and a column for each wave number."""

    along: np.ndarray  # 1/µm; the wave number along the track
    squared: np.ndarray  # of the whole wave vector, which noise acts on
    weight: np.ndarray


class PixelGroup(NamedTuple):
    """The tracks that have one size of pixel."""

    pixel: float  # µm; 0 if their positions are not rounded
    cosines: np.ndarray  # of each track's line with each axis
    share: np.ndarray  # each track's, of all points


class Rounding(NamedTuple):
    """The pixels of a set of tracks, and the angles at which the tracks cross them."""

    largest: float  # µm; 0 if no position is rounded
    groups: list[PixelGroup]

    def blur(self, wave: np.ndarray) -> np.ndarray:
        """The factor of the term m = 0."""
        factor = np.zeros(len(wave))
        for pixel, cosines, share in self.groups:
            factor += share @ np.prod(_sinc_squared(cosines[:, :, None] * wave, pixel), axis=1)
        return factor

    def aliases(self, wave: np.ndarray) -> Aliases:
        """All terms, with m = 0 first."""
        terms = [(wave, wave**2, self.blur(wave))]
        for pixel, cosines, share in self.groups:
            if pixel:
                typical = _typical_cosines(cosines, share)
                orders = _ORDERS if len(typical) == 1 else _FEW_ORDERS
                for cosine, power in typical:
                    for side in (-1, 1):
                        terms += _aliases_of_axis(wave, pixel, cosine, power, side * orders)
        along, squared, weight = (np.array(rows) for rows in zip(*terms, strict=True))
        if len(terms) > 1:
            # A displacement of zero stays zero, so the weights must add up to 1.
            weight[1:] *= (1 - weight[0]) / weight[1:].sum(axis=0)
        return Aliases(along, squared, weight)


def rounding_of(lines: Lines) -> Rounding:
    used = lines.used()
    pixel = lines.tracks["pixel"].to_numpy()[used]
    cosines = np.abs(lines.cosines[used])
    share = np.diff(lines.edges()) / len(lines.track)
    sizes = np.array([float(f"{size:.2g}") for size in pixel])  # movies give the same nearly
    groups = []
    for size in np.unique(sizes):
        is_own = sizes == size
        groups.append(PixelGroup(float(pixel[is_own].mean()), cosines[is_own], share[is_own]))
    return Rounding(float(pixel.max()), groups)


def _typical_cosines(cosines: np.ndarray, share: np.ndarray) -> list[tuple[float, float]]:
    """A few cosines that stand for all tracks and axes, each with its weight."""
    flat = cosines.ravel()
    power = (share[:, None] * cosines**2).ravel()  # an axis's aliases grow as this
    group = np.minimum((flat**2 * _ANGLES).astype(int), _ANGLES - 1)
    found = []
    for number in range(_ANGLES):
        own = power * (group == number)
        if own.sum() > _NEGLIGIBLE * power.sum():
            cosine = float(np.average(flat, weights=own))
            found.append((cosine, own.sum() / cosine**2))
    return found


def _aliases_of_axis(
    wave: np.ndarray, pixel: float, cosine: float, weight: float, orders: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """`orders` all have one sign."""
    every = np.sign(orders[0]) * _ALL_ORDERS[:, None]
    nearest = np.abs(np.log(every / orders)).argmin(axis=1)
    weights = np.zeros((len(orders), len(wave)))
    np.add.at(weights, nearest, _sinc_squared(wave * cosine + 2 * np.pi * every / pixel, pixel))
    shifts = 2 * np.pi * orders[:, None] / pixel
    along = wave + shifts * cosine
    squared = wave**2 + 2 * wave * shifts * cosine + shifts**2
    return list(zip(along, squared, weight * weights, strict=True))


def _sinc_squared(wave: np.ndarray, pixel: float) -> np.ndarray:
    return np.sinc(wave * pixel / 2 / np.pi) ** 2

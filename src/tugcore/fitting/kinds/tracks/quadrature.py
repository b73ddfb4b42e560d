"""Cargos that are faster or slower, or that move at an angle, as one quadrature over factors.

To a cargo that is faster by a factor, every wave number is that much higher. The nodes are even in
the factor's logarithm, and in step with the fit's wave numbers, so that these share most of φ.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.special import j0

from tugcore.tracks.measuring.displacements import WAVE_RATIO

_STEP = np.log(WAVE_RATIO) / 4  # between nodes; at wide spreads, this makes over fifty of them
_REACH = 4.0  # standard deviations
# The nodes that stand in for a track's cosines, counted from that at 1.
_LOWEST_COSINE = -30
_HIGHEST_COSINE = 3
_RESOLVED_PHASE = 14  # wave number times displacement, up to which they do so to 10⁻⁴
_FARTHEST_PHASE = 200  # up to which they are kept from going astray
_LEAST_IMPORTANCE = 1e-5
_RIDGE = 1e-4
_STENCIL = np.arange(-2, 4)  # the nodes that a place between two is interpolated from
_LEAST_WAVE = 1e-3  # 1/µm


def quadrature_nodes(count: int, is_planar: bool) -> np.ndarray:
    """The factors that go with so many `quadrature_weights`."""
    lowest = -(count // 2)
    if is_planar:
        speeds = count - len(_cosine_weights()) + 1
        lowest = -(speeds // 2) + _LOWEST_COSINE
    return np.exp(_STEP * (lowest + np.arange(count)))


@lru_cache(maxsize=16)
def quadrature_weights(speed_spread: float, is_planar: bool) -> np.ndarray:
    """Without an axis, a track is seen from every angle in the plane."""
    weights = _speed_weights(speed_spread)
    return np.convolve(weights, _cosine_weights()) if is_planar else weights


def _speed_weights(spread: float) -> np.ndarray:
    """On an odd number of nodes. The middle one has the median speed."""
    width = spread / _STEP
    if width < 1e-6:
        return np.ones(1)
    reach = int(_REACH * width) + 1
    steps = np.arange(-reach, reach + 1)
    # Less its value at the cut, so that a node comes in gradually.
    weights = np.maximum(np.exp(-((steps / width) ** 2) / 2) - np.exp(-(_REACH**2) / 2), 0)
    weights /= weights.sum()
    # The cut and a spread of under a node lose variance. A step to either side makes that up.
    lacking = min(width**2 - weights @ steps**2, 0.5)
    return np.convolve(weights, [lacking / 2, 1 - lacking, lacking / 2])


@cache
def _cosine_weights() -> np.ndarray:
    """By least squares, so that Σ weight · cos(node · x) is J₀(x), the mean over all angles.

    Interpolating between the nodes would miss by 10⁻³, which the tracks of steady motors show.
    """
    nodes = np.exp(_STEP * np.arange(_LOWEST_COSINE, _HIGHEST_COSINE + 1))
    phase = np.linspace(0, _FARTHEST_PHASE, 20 * _FARTHEST_PHASE)
    importance = 1 / (1 + phase) / (1 + (phase / _RESOLVED_PHASE) ** 16) + _LEAST_IMPORTANCE
    rows = np.vstack(
        [importance[:, None] * np.cos(np.outer(phase, nodes)), _RIDGE * np.eye(len(nodes))]
    )
    weights, *_ = np.linalg.lstsq(rows, np.append(importance * j0(phase), np.zeros(len(nodes))))
    return weights / weights.sum()


def _interpolation(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each place between whole numbers, a row of those around it, and Lagrange's weights."""
    below, beyond = np.divmod(places, 1)
    shares = np.empty((len(places), len(_STENCIL)))
    for offset, node in enumerate(_STENCIL):
        others = np.delete(_STENCIL, offset)
        shares[:, offset] = np.prod((beyond[:, None] - others) / (node - others), axis=1)
    return below.astype(int)[:, None] + _STENCIL, shares


class Averaging:
    """From φ of the median cargo at `lag` and `wave`, its mean over the nodes at the wanted pairs.

    The aliases of whole pixels lie between the nodes. Each would need a φ of its own at every node,
    so their means are interpolated from those of the nodes around them.
    """

    def __init__(self, lag: np.ndarray, wave: np.ndarray, node_count: int, is_planar: bool) -> None:
        self._shares = None
        self._is_negative = wave < 0
        places = np.log(np.maximum(np.abs(wave), _LEAST_WAVE)) / _STEP
        if node_count > 1 and not np.allclose(places, places.round()):
            nodes, shares = _interpolation(places)
            pairs = np.column_stack([np.repeat(lag, len(_STENCIL)), nodes.ravel()])
            distinct, column = np.unique(pairs, axis=0, return_inverse=True)
            self._columns = column.reshape(nodes.shape)
            self._shares = shares
            lag, wave = distinct[:, 0], np.exp(_STEP * distinct[:, 1])
        self.wave = np.outer(quadrature_nodes(node_count, is_planar), wave).ravel()
        self.lag = np.tile(lag, node_count)

    def mean(self, characteristic: np.ndarray, weights: np.ndarray) -> np.ndarray:
        found = weights @ characteristic.reshape(len(weights), -1)
        if self._shares is None:
            return found
        found = np.sum(found[self._columns] * self._shares, axis=1)
        return np.where(self._is_negative, found.conj(), found)

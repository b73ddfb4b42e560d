"""Cargos that are faster or slower, or that move at an angle, as one quadrature over factors.

To a cargo that is faster by a factor, every wave number is that much higher. The nodes are even in
the factor's logarithm, and in step with the fit's wave numbers, so that these share most of φ.
"""

from functools import cache, lru_cache

import numpy as np

from tugcore.tracks.displacements import WAVE_RATIO

_STEP = np.log(WAVE_RATIO) / 4  # between nodes; at wide spreads, this makes over fifty of them
_REACH = 4.0  # standard deviations
_ANGLES = 500
_LOWEST_COSINE = 28  # nodes below 1; a track at a still steeper angle counts as at this one
_STENCIL = np.arange(-2, 4)  # the nodes that a cosine between two is interpolated from


def quadrature_nodes(count: int, is_planar: bool) -> np.ndarray:
    """The factors that go with so many `quadrature_weights`."""
    lowest = -(count // 2)
    if is_planar:
        speeds = count - len(_cosine_weights()) + 1
        lowest = -(speeds // 2) - _LOWEST_COSINE + _STENCIL[0]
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
    angles = (np.arange(_ANGLES) + 0.5) / _ANGLES * np.pi / 2
    places = np.maximum(np.log(np.cos(angles)) / _STEP, -_LOWEST_COSINE) + _LOWEST_COSINE
    below, beyond = np.divmod(places, 1)
    weights = np.zeros(_LOWEST_COSINE + len(_STENCIL) - 1)
    for offset, node in enumerate(_STENCIL):
        others = np.delete(_STENCIL, offset)
        lagrange = np.prod((beyond[:, None] - others) / (node - others), axis=1)
        np.add.at(weights, below.astype(int) + offset, lagrange / _ANGLES)
    return weights

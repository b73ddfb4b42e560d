"""Positions along a cubic, for the tracks that clearly follow one."""

import numpy as np

_DEGREE = 3
_POWERS = np.arange(_DEGREE + 1)
_RIDGE = 1e-6  # so that a track of few distinct points has a best curve too
_FLOAT_ERROR = 1e-18  # µm²
_NODES = 5  # of the Gauss–Legendre rule for an arc's length

# A wandering track has a best curve too. A curved one must also meet these.
_NARROW_NOISES = 3  # it strays from the curve by under this many noise variances,
_NARROW_SHARE = 1 / 20  # or by under this share of what the curve explains
_LEAST_EXPLAINED = 1 / 2  # the curve explains this much of what it leaves
_LEAST_LENGTH = 5  # noise deviations


def arc_lengths(
    track: np.ndarray,
    along: np.ndarray,
    across: np.ndarray,
    noise: np.ndarray,
    may_curve: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Each point's position along its track's curve or line, and whether each track is curved.

    Args:
        track, along: for each point, its track and its µm along that track's main axis.
        across: a row of µm for each further axis.
        noise, may_curve: for each track.
    """
    points = np.bincount(track)
    scale = np.sqrt(np.bincount(track, along**2) / points) + 1e-12
    u = along / scale[track]

    # The normal equations of every track's polynomial in u, for each further axis.
    moments = np.array([np.bincount(track, u**k) for k in range(2 * _DEGREE + 1)]).T
    matrices = moments[:, _POWERS[:, None] + _POWERS] + _RIDGE * np.eye(len(_POWERS))
    sums = np.array([[np.bincount(track, row * u**k) for k in _POWERS] for row in across]).T
    curves = np.linalg.solve(matrices, sums)  # [track, power, axis]

    explained = np.sum(curves * sums, axis=(1, 2)) / points
    left = np.bincount(track, np.sum(across**2, axis=0)) / points - explained
    is_within_noise = left < _NARROW_NOISES * len(across) * noise**2
    is_narrow = is_within_noise | (left < _NARROW_SHARE * explained)
    is_bent = explained > np.maximum(_LEAST_EXPLAINED * left, _FLOAT_ERROR)
    is_curved = may_curve & is_narrow & is_bent & (scale > _LEAST_LENGTH * noise)

    chosen = is_curved[track]
    size = scale[track[chosen]]
    coefficients = (curves / scale[:, None, None])[track[chosen]].T
    positions = along.copy()
    positions[chosen] = size * _length_to_foot(u[chosen], across[:, chosen] / size, coefficients)
    return positions, is_curved


def _length_to_foot(u: np.ndarray, across: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """The arc from u = 0 to each point's foot on its curve, given as [axis, power, point]."""

    def slope(at: np.ndarray) -> np.ndarray:
        return np.sum([k * coefficients[:, k] * at ** (k - 1) for k in _POWERS[1:]], axis=0)

    offset = across - sum(coefficients[:, k] * u**k for k in _POWERS)
    foot = u + np.sum(offset * slope(u), axis=0) / (1 + np.sum(slope(u) ** 2, axis=0))
    mean_stretch = np.zeros(len(u))
    for node, weight in zip(*np.polynomial.legendre.leggauss(_NODES), strict=True):
        steepness = np.sum(slope(foot * (1 + node) / 2) ** 2, axis=0)
        mean_stretch += weight / 2 * np.sqrt(1 + steepness)
    return foot * mean_stretch

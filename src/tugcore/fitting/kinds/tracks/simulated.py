"""What a simulation shows to tracks: a fine histogram of its displacements at each of their lags.

Its Fourier transform is φ at any wave number, as the terms need it. Each displacement is shared
between the two nearest nodes, which adds under 10⁻⁴ to a variance.
"""

from functools import lru_cache

import numpy as np

from tugcore.compiled import kernel
from tugcore.exact.characteristic import Lags
from tugcore.simulation.sampled import Filmed
from tugcore.tracks.measuring.displacements import Displacements

DISPLACEMENTS = "displacements"  # the part of a record
_NODES_A_SPREAD = 48
_REACH = 16 * _NODES_A_SPREAD  # on either side of zero
_HIGHEST_PHASE = np.pi / 2  # between nodes; noise wipes out what is finer


def counted(filmed: Filmed, data: Displacements, weights_by_age: np.ndarray) -> np.ndarray:
    """By lag and node. A pair counts by the age of its first point; past the last age, as that."""
    counts = np.zeros((len(data.spreads), 2 * _REACH + 1))
    for row, (lag, spread) in zip(counts, data.spreads.items(), strict=True):
        _count(*filmed, weights_by_age, lag, spread / _NODES_A_SPREAD, row)
    return counts


def as_shares(counts: np.ndarray) -> np.ndarray:
    """A lag without any pair counts as one without any motion."""
    counts[~counts.any(axis=1), _REACH] = 1
    return counts / counts.sum(axis=1, keepdims=True)


def characteristic_of(shares: np.ndarray, data: Displacements, wanted: Lags) -> np.ndarray:
    found = np.zeros(len(wanted.wave), complex)
    for row, (pairs, waves) in zip(shares, _transforms(data, wanted), strict=True):
        (nodes,) = np.nonzero(row)
        used = slice(nodes[0], nodes[-1] + 1)
        found[pairs] = (row[used] @ waves[used].view(float)).view(complex)
    return found


@lru_cache(maxsize=16)
def _transforms(data: Displacements, wanted: Lags) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each lag: its places among the wanted pairs, and by node the waves of those."""
    found = []
    for lag, spread in data.spreads.items():
        phases = wanted.wave * spread / _NODES_A_SPREAD
        (pairs,) = np.nonzero((2**wanted.doublings == lag) & (np.abs(phases) < _HIGHEST_PHASE))
        found.append((pairs, np.exp(1j * np.outer(np.arange(-_REACH, _REACH + 1), phases[pairs]))))
    return found


@kernel
def _count(
    position: np.ndarray,
    frames: np.ndarray,
    weights_by_age: np.ndarray,
    lag: int,
    spacing: float,
    counts: np.ndarray,
) -> None:
    first = 0
    for length in frames:
        for age in range(length - lag):
            moved = position[first + age + lag] - position[first + age]
            place = min(max(moved / spacing + _REACH, 0.0), 2 * _REACH - 1.0)
            node = int(place)
            weight = weights_by_age[min(age, len(weights_by_age) - 1)]
            counts[node] += weight * (node + 1 - place)
            counts[node + 1] += weight * (place - node)
        first += length

"""Chebyshev interpolation in the wave number, where a function of it is smooth.

In a time t no cargo moves farther than t times its fastest speed. So whatever belongs to that time
is smooth in k up to about the inverse of that distance. Where many wave numbers lie in that band, a
few nodes give them all, to about 10⁻⁸.
"""

import numpy as np

from tugcore.exact.products import zeros

_NODES = 8  # above zero; their mirror images come free, since f(−k) is the conjugate of f(k)
_BAND = 3.0  # radians that the farthest cargo turns by, at the highest wave number of the band


class Grid:
    """The wave numbers to compute, for those that are wanted. Arrays have the waves first.

    Attributes:
        waves: in 1/µm. They rise, as the wanted ones must.
    """

    def __init__(self, wanted: np.ndarray, reach: float) -> None:
        """`reach` is the farthest that a cargo can move, in µm."""
        self.waves = wanted
        self._in_band = int(np.searchsorted(wanted, _BAND / reach))
        if self._in_band <= _NODES + 1:
            self._in_band = 0
            return
        top = wanted[self._in_band - 1]
        nodes = np.cos((np.arange(_NODES)[::-1] + 0.5) * np.pi / (2 * _NODES))
        self.waves = np.concatenate([top * nodes, wanted[self._in_band :]])
        at_nodes = _polynomials(nodes)
        at_wanted = _polynomials(wanted[: self._in_band] / top)
        self._of_real = at_wanted[:, ::2] @ np.linalg.inv(at_nodes[:, ::2])  # an even function
        self._of_imaginary = at_wanted[:, 1::2] @ np.linalg.inv(at_nodes[:, 1::2])

    def interpolated(self, values: np.ndarray) -> np.ndarray:
        """From padded values at the computed wave numbers, those at the wanted ones."""
        if not self._in_band:
            return values
        at_nodes = values[:_NODES].reshape(_NODES, -1)
        # The weights act on real and imaginary parts side by side, so each is taken alone first.
        parts = np.vstack([at_nodes.real, 1j * at_nodes.imag]).view(float)
        found = zeros(len(values) - _NODES + self._in_band, *values.shape[1:])
        in_band = found[: self._in_band].reshape(self._in_band, -1).view(float)
        np.matmul(np.hstack([self._of_real, self._of_imaginary]), parts, out=in_band)
        found[self._in_band :] = values[_NODES:]
        return found

    def highest(self, needs: np.ndarray) -> np.ndarray:
        """From a need of each wanted wave number, that of each computed one."""
        if not self._in_band:
            return needs
        return np.append(np.full(_NODES, needs[: self._in_band].max()), needs[self._in_band :])


def _polynomials(places: np.ndarray) -> np.ndarray:
    """A row of Chebyshev's for each place between 0 and 1."""
    return np.cos(np.arccos(places)[:, None] * np.arange(2 * _NODES))

"""Parameters as the coordinates of a point, on a scale where one step size suits them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tugcore.fitting.parameters import FreeParameter, Prior

# A linear coordinate runs this far between its bounds, about as a logarithmic one does.
_LINEAR_SPAN = 5.0


class Box(NamedTuple):
    """The lowest and the highest value of each coordinate."""

    low: np.ndarray
    high: np.ndarray

    def clip(self, points: np.ndarray) -> np.ndarray:
        """The nearest point inside, for one point or for each row."""
        return np.minimum(np.maximum(points, self.low), self.high)


class Coordinates:
    """A coordinate is its parameter's logarithm, or is linear if the parameter may be zero."""

    def __init__(self, parameters: Sequence[FreeParameter]) -> None:
        self._bounds = Box(
            low=np.array([parameter.low for parameter in parameters], float),
            high=np.array([parameter.high for parameter in parameters], float),
        )
        self._linear_unit = (self._bounds.high - self._bounds.low) / _LINEAR_SPAN
        self.in_logs = self._bounds.low > 0
        self.box = Box(low=self.point_of(self._bounds.low), high=self.point_of(self._bounds.high))

    def point_of(self, values: np.ndarray) -> np.ndarray:
        """The point of these parameter values, or of the nearest within the bounds."""
        values = self._bounds.clip(values)
        logarithms = np.log(np.where(self.in_logs, values, 1))
        return np.where(self.in_logs, logarithms, values / self._linear_unit)

    def values_at(self, point: np.ndarray) -> np.ndarray:
        """The parameter values at a point, each in its own unit."""
        exponentials = np.exp(np.where(self.in_logs, point, 0))
        values = np.where(self.in_logs, exponentials, point * self._linear_unit)
        return self._bounds.clip(values)

    def normal_of(self, column: int, prior: Prior) -> tuple[float, float]:
        """The mean and the standard deviation that a prior gives one coordinate."""
        if self.in_logs[column]:
            return np.log(prior.value), np.log1p(prior.error / prior.value)
        unit = self._linear_unit[column]
        return prior.value / unit, prior.error / unit


class PriorResiduals(NamedTuple):
    """One for each coordinate that has a prior."""

    columns: np.ndarray
    means: np.ndarray
    deviations: np.ndarray

    def at(self, points: np.ndarray) -> np.ndarray:
        """For one point, or for each row."""
        return (points[..., self.columns] - self.means) / self.deviations

    def jacobian(self, size: int) -> np.ndarray:
        return np.eye(size)[self.columns] / self.deviations[:, None]

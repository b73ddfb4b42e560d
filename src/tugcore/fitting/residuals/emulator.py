"""A simulated model made smooth, so that it can be fitted as an exact one is.

A *record* is what one simulation shows to a condition's data, before their instrument. At any point
the record is a weighted mean of those simulated so far, with the weights of a Gaussian process
(Kennedy and O'Hagan, J R Stat Soc B 63:425, 2001). The instrument then acts on it exactly.

The simulations' noise adds v = Σ w² / L to the variance of each whitened residual, where w are the
weights, and L the lengths over that of the data (McFadden, Econometrica 57:995, 1989).
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from tugcore.fitting.models.model import Record
from tugcore.statistics.gaussian_process import Shape, Smoother


@dataclass(frozen=True, eq=False)
class Emulator:
    """Of one condition, with one pair of motor numbers. It is stored as its fields.

    Attributes:
        points: a row for each simulation, of the coordinates that it depends on.
        lengths: L of each.
        records: by their names, the parts of all records, with a first axis for the simulations.
        added_variance: v at the best fit.
    """

    points: np.ndarray
    lengths: np.ndarray
    records: Record
    shape: Shape = field(default=Shape(length=1.0, short_range=0, noise=0.02, trend=1.0))
    added_variance: float = 0.0

    @classmethod
    def of(cls, points: np.ndarray, lengths: np.ndarray, records: Sequence[Record]) -> Self:
        stacked = {name: np.array([each[name] for each in records]) for name in records[0]}
        return cls(points, lengths, stacked)

    def joined(self, later: Self) -> Self:
        records = {
            name: np.concatenate([own, later.records[name]]) for name, own in self.records.items()
        }
        points = np.vstack([self.points, later.points])
        return type(self)(points, np.append(self.lengths, later.lengths), records, self.shape)

    def only(self, rows: np.ndarray) -> Self:
        records = {name: own[rows] for name, own in self.records.items()}
        return type(self)(self.points[rows], self.lengths[rows], records, self.shape)

    def record(self, row: int) -> Record:
        return {name: own[row] for name, own in self.records.items()}

    @cached_property
    def smoother(self) -> Smoother:
        return Smoother(self.points, 1 / self.lengths, self.shape)

    def at(self, point: np.ndarray) -> Record:
        (weights,) = self.smoother.weights(point[None])
        found = {}
        for name, (is_used, columns) in self._used.items():
            found[name] = np.zeros(is_used.shape, columns.dtype)
            found[name][is_used] = (weights @ columns.view(float)).view(columns.dtype)
        return found

    def variance_added_at(self, point: np.ndarray) -> float:
        (weights,) = self.smoother.weights(point[None])
        return float(weights**2 @ (1 / self.lengths))

    @cached_property
    def _used(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """Most bins of a histogram are empty in all simulations."""
        used = {name: np.asarray(own.any(axis=0)) for name, own in self.records.items()}
        return {
            name: (is_used, self.records[name][:, is_used].copy()) for name, is_used in used.items()
        }

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

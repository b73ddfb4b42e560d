"""Quantities that follow from sums, so that they can be had for any group of tracks.

The groups are replicates, or else single tracks. Leaving each out in turn gives the error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tugcore.statistics.replicates import Scatter, jackknife_for

_ROUNDING = 1e-12  # relative


class Estimate(NamedTuple):
    value: float
    stderr: float
    samples: int
    freedom: float


MISSING = Estimate(value=math.nan, stderr=math.nan, samples=0, freedom=math.nan)


def quotient(sums: np.ndarray) -> np.ndarray:
    return np.where(sums[1] > 0, sums[0] / sums[1], np.nan)


class Tally(NamedTuple):
    """One quantity.

    Attributes:
        sums: a row for each sum, and a column for each group. The last row is the group's weight.
        samples: the runs, pauses or tracks that it rests on.
        formula: from the rows to the quantity.
        counting_error: the standard error if the groups do not scatter at all, as when none of
            them has a stationary track.
        bounds: the least and the most that it can be, whatever chance makes of it.
    """

    sums: np.ndarray
    samples: float
    formula: Callable[[np.ndarray], np.ndarray] = quotient
    counting_error: float = math.nan
    bounds: tuple[float, float] = (-math.inf, math.inf)

    def by_group(self) -> np.ndarray:
        return np.clip(self._of(self.sums), *self.bounds)

    def estimate(self) -> Estimate:
        total = self.sums.sum(axis=1, keepdims=True)
        value = float(self._of(total)[0])
        if math.isnan(value):
            return MISSING
        moves = self._of(total - self.sums) - value
        scatter = jackknife_for(self.sums[-1]).scatter(moves)
        if not scatter.stderr > _ROUNDING * abs(value):
            scatter = Scatter(self.counting_error**2, freedom=math.inf)
        value = float(np.clip(value, *self.bounds))
        return Estimate(value, scatter.stderr, math.ceil(self.samples), scatter.freedom)

    def _of(self, sums: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.formula(sums)

"""The intervals of a fit's parameters, and of their ratios to the reference condition."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri

from tugcore.fitting.intervals.profile import Direction
from tugcore.fitting.intervals.region import Region, SimulationBudget, confidence_region
from tugcore.fitting.residuals.objective import Objective
from tugcore.model.cargo import parameter_of

_RESOLUTION = 0.05  # of an interval's width: noise hides whether an end this near a bound is on it
_ROUNDING = 1e-9


class Interval(NamedTuple):
    parameter: str
    value: float
    low: float
    high: float
    low_at_bound: bool
    high_at_bound: bool

    @property
    def status(self) -> str:
        if self.low_at_bound and self.high_at_bound:
            return "not determined"
        if self.low_at_bound:
            return "not determined (upper limit only)"
        if self.high_at_bound:
            return "not determined (lower limit only)"
        return "determined"


class Intervals(NamedTuple):
    """Two tables with the columns of an Interval and its status, by parameter."""

    parameters: pd.DataFrame
    ratios: pd.DataFrame


class _Ratio(NamedTuple):
    """A coordinate over the reference condition's, or else over the value that is fixed there."""

    column: int
    against: int | None
    fixed_value: float = 1


def profile_intervals(
    objective: Objective,
    best: np.ndarray,
    *,
    reference: str,
    confidence: float,
    budget: SimulationBudget,
    seed: int,
) -> Intervals:
    """An interval for each of the cargos' parameters, and for each ratio."""
    columns = np.flatnonzero(objective.shapes_motion).tolist()
    ratios = _ratios(objective, reference)
    lines: list[tuple[int, int | None]] = [(column, None) for column in columns]
    lines += [(ratio.column, ratio.against) for ratio in ratios if ratio.against is not None]
    directions = [Direction(sign, column, against) for sign in (-1, 1) for column, against in lines]
    threshold = float(chdtri(1, 1 - confidence))
    region = confidence_region(objective, best, directions, threshold, budget, seed)

    extent = _Extent(objective, best, region)
    return Intervals(
        parameters=_as_table([extent.of_parameter(column) for column in columns]),
        ratios=_as_table([extent.of_ratio(ratio) for ratio in ratios]),
    )


def _ratios(objective: Objective, reference: str) -> list[_Ratio]:
    base = next(term for term in objective.terms if term.condition == reference)
    base_columns = dict(zip(base.function.names, base.columns.tolist(), strict=True))
    ratios = []
    for term in objective.terms:
        if term is base:
            continue
        function = term.function
        has_ratio = function.shapes_motion & function.coordinates.in_logs
        has_ratio &= ~objective.is_shared[term.columns]
        for index in np.flatnonzero(has_ratio):
            name = function.names[index]
            column = int(term.columns[index])
            if name in base_columns:
                ratios.append(_Ratio(column, against=base_columns[name]))
                continue
            fixed_value = parameter_of(base.function.cargo, name)
            if fixed_value:
                ratios.append(_Ratio(column, against=None, fixed_value=fixed_value))
    return ratios


class _Extent:
    """How far a region reaches. Each of its points counts, whichever profile came across it."""

    def __init__(self, objective: Objective, best: np.ndarray, region: Region) -> None:
        box = objective.box
        self._names = objective.names
        self._best = best
        self._inside = region.inside
        lowest = region.inside.min(axis=0)
        highest = region.inside.max(axis=0)
        margin = _RESOLUTION * (highest - lowest) + _ROUNDING
        self._is_at_low = region.inside - box.low <= margin
        self._is_at_high = box.high - region.inside <= margin

        # Noise also hides whether a point on a bound is just inside or just outside.
        possible = np.vstack([region.inside, region.doubtful])
        self._reaches_low = possible.min(axis=0) - box.low <= margin
        self._reaches_high = box.high - possible.max(axis=0) <= margin
        self._values = objective.values_at(best)
        self._lows = objective.values_at(np.where(self._reaches_low, box.low, lowest))
        self._highs = objective.values_at(np.where(self._reaches_high, box.high, highest))

    def of_parameter(self, column: int, unit: float = 1) -> Interval:
        return Interval(
            parameter=self._names[column],
            value=float(self._values[column] / unit),
            low=float(self._lows[column] / unit),
            high=float(self._highs[column] / unit),
            low_at_bound=bool(self._reaches_low[column]),
            high_at_bound=bool(self._reaches_high[column]),
        )

    def of_ratio(self, ratio: _Ratio) -> Interval:
        above = ratio.column
        below = ratio.against
        if below is None:
            return self.of_parameter(above, unit=ratio.fixed_value)
        logarithms = self._inside[:, above] - self._inside[:, below]
        least = logarithms.argmin()
        most = logarithms.argmax()
        return Interval(
            parameter=self._names[above],
            value=float(np.exp(self._best[above] - self._best[below])),
            low=float(np.exp(logarithms[least])),
            high=float(np.exp(logarithms[most])),
            low_at_bound=bool(self._is_at_low[least, above] or self._is_at_high[least, below]),
            high_at_bound=bool(self._is_at_high[most, above] or self._is_at_low[most, below]),
        )


def _as_table(intervals: list[Interval]) -> pd.DataFrame:
    rows = [(*interval, interval.status) for interval in intervals]
    return pd.DataFrame(rows, columns=[*Interval._fields, "status"]).set_index("parameter")

"""The intervals of a fit's parameters, and of their ratios to the reference condition."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtri

from tugcore.fitting.intervals.exact import Region, SimulationBudget
from tugcore.fitting.intervals.jackknife import Refits
from tugcore.fitting.intervals.profile import Direction, Slice
from tugcore.fitting.intervals.region import confidence_region
from tugcore.fitting.parameters import AS_PRIOR, Reported
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.fitting.residuals.objective import Objective

RESOLUTION = 0.05  # of an interval's width: noise hides whether an end this near a bound is on it
_ROUNDING = 1e-9
_WIDE = 10  # the factor between the ends, from which an interval determines little
_AS_PRIOR_FROM = 0.8  # the share of a prior's own interval that is left
ROUGH_COLUMNS = ["low_is_rough", "high_is_rough"]


class Interval(NamedTuple):
    parameter: str
    value: float
    low: float = np.nan
    high: float = np.nan
    low_at_bound: bool = False
    high_at_bound: bool = False
    low_is_rough: bool = False
    high_is_rough: bool = False

    @property
    def status(self) -> str:
        """Only a confirmed interval within a factor of ten is "determined"."""
        rough = self._rough_ends()
        if self.low_at_bound and self.high_at_bound:
            return "not determined"
        if self.low_at_bound or self.high_at_bound:
            limit = "upper" if self.low_at_bound else "lower"
            return f"not determined ({'rough ' if rough else ''}{limit} limit only)"
        if rough:
            return f"rough ({rough})"
        if self.low <= 0 <= self.high:
            return "includes zero"
        nearer, farther = sorted([abs(self.low), abs(self.high)])
        return "determined" if farther < _WIDE * nearer else "wide"

    def _rough_ends(self) -> str:
        if self.low_is_rough and self.high_is_rough:
            return "both ends"
        if self.low_is_rough:
            return "lower end"
        return "upper end" if self.high_is_rough else ""


class Intervals(NamedTuple):
    """Two tables with the columns of an Interval and its status, by parameter."""

    parameters: pd.DataFrame
    ratios: pd.DataFrame
    confidence: float
    better: np.ndarray | None  # a better fit that the profiles came across; they are around it
    emulators: Mapping[str, Emulator] = {}  # if that was found on any


class Ratio(NamedTuple):
    """A coordinate over the reference condition's, or else over the value that is fixed there."""

    column: int
    against: int | None
    fixed_value: float = 1


def profile_intervals(
    objective: Objective,
    best: np.ndarray,
    *,
    other_ends: Sequence[np.ndarray],
    columns: list[int],
    reference: str,
    confidence: float,
    budget: SimulationBudget,
    seed: int,
    inflation: float,
) -> Intervals:
    """An interval for each of these coordinates, and for each ratio of their parameters.

    `inflation` is a factor on the variance of the data.
    """
    ratios = ratios_of(objective, reference)
    lines: list[tuple[int, int | None]] = [(column, None) for column in columns]
    lines += [(ratio.column, ratio.against) for ratio in ratios if ratio.against is not None]
    directions = [Direction(sign, column, against) for sign in (-1, 1) for column, against in lines]
    threshold = inflation * float(chdtri(1, 1 - confidence))
    region = confidence_region(objective, best, other_ends, directions, threshold, budget, seed)

    if region.emulators:
        objective = objective.emulated(region.emulators)
    better = None if region.better is None else objective.capped(region.better)
    centre = best if better is None else better
    if objective.has_replicates:
        refits = Refits(objective, centre, budget.events, seed)
        region = _between_replicates(region, refits, objective, centre, confidence)
    extent = _Extent(objective, centre, region, columns)
    return Intervals(
        parameters=as_table([extent.of_parameter(column) for column in columns]),
        ratios=as_table([extent.of_ratio(ratio) for ratio in ratios]),
        confidence=confidence,
        better=better,
        emulators=region.emulators,
    )


def without_ends(
    objective: Objective, best: np.ndarray, *, columns: list[int], reference: str, why: str
) -> Intervals:
    """The same tables with only their values, and `why` as each status."""
    values = objective.values_at(best)
    of_parameters = {objective.names[column]: values[column] for column in columns}
    of_ratios = {}
    for column, against, fixed_value in ratios_of(objective, reference):
        below = fixed_value if against is None else values[against]
        of_ratios[objective.names[column]] = values[column] / below

    def table(by_name: dict[str, float]) -> pd.DataFrame:
        return as_table([Interval(*pair) for pair in by_name.items()]).assign(status=why)

    return Intervals(table(of_parameters), table(of_ratios), confidence=np.nan, better=None)


def spanning(intervals: Intervals, others: Intervals) -> Intervals:
    """The first, with each end moved out to the other's if that lies farther."""

    def spanned(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
        table = ours.drop(columns="status")
        for end, sign in (("low", -1), ("high", 1)):
            rows = table.index[sign * theirs[end].reindex(table.index) > sign * table[end]]
            for column in (end, f"{end}_at_bound", f"{end}_is_rough"):
                table.loc[rows, column] = theirs.loc[rows, column]
        return as_table([Interval(*row) for row in table.itertuples()])

    return intervals._replace(
        parameters=spanned(intervals.parameters, others.parameters),
        ratios=spanned(intervals.ratios, others.ratios),
    )


def beside_priors(intervals: Intervals, objective: Objective) -> Intervals:
    """With the status AS_PRIOR where the data have hardly narrowed a prior."""
    table = intervals.parameters.copy()
    reach = ndtri((1 + intervals.confidence) / 2)
    start = objective.values_at(objective.start)
    for column, mean, deviation in zip(*objective.priors, strict=True):
        name = objective.names[column]
        if name in table.index:
            ends = table.loc[name, ["low", "high"]]
            found = [objective.point_of(np.full_like(start, end))[column] for end in ends]
            bounds = objective.box.low[column], objective.box.high[column]
            low, high = np.clip([mean - reach * deviation, mean + reach * deviation], *bounds)
            if min(found[1], high) - max(found[0], low) >= _AS_PRIOR_FROM * (high - low):
                table.loc[name, "status"] = AS_PRIOR
    return intervals._replace(parameters=table)


def _between_replicates(
    region: Region, refits: Refits, objective: Objective, best: np.ndarray, confidence: float
) -> Region:
    """Each end by Student's t, unless the profile reaches farther.

    Replicates cannot say more than all their data would if they were alike. And near a bound, or in
    a flat valley, refits hardly move. But errors that come from the replicates say nothing of a
    ratio within pairs.
    """
    are_errors_too_wide = objective.is_paired and objective.has_errors_from_replicates
    ends = dict(region.ends)
    unconfirmed = set(region.unconfirmed)
    for direction, end in region.ends.items():
        position = _reach(direction, refits, objective, best, confidence)
        limit = direction.limit(objective.box)
        is_replaced = are_errors_too_wide and direction.against is not None
        if position > direction.of(end) or (is_replaced and direction.of(end) < limit - _ROUNDING):
            held = Slice(direction, min(position, limit), objective.box)
            ends[direction] = held.whole(held.reduced(best))
            unconfirmed.discard(direction)
    return region._replace(ends=ends, unconfirmed=frozenset(unconfirmed))


def _reach(
    direction: Direction, refits: Refits, objective: Objective, best: np.ndarray, confidence: float
) -> float:
    """How far an end lies. Diffusion may be zero, so its logarithm would not serve."""
    sign, column, against = direction
    if objective.shapes_motion[column] or against is not None:
        return float(direction.of(best)) + refits.scatter(direction.of).half_width(confidence)
    scatter = refits.scatter(lambda point: objective.values_at(objective.box.clip(point))[column])
    values = objective.values_at(best)
    values[column] += sign * scatter.half_width(confidence)
    return float(direction.of(objective.point_of(values)))


def ratios_of(objective: Objective, reference: str) -> list[Ratio]:
    base = next(part for part in objective.parts if part.condition == reference)
    base_columns = dict(zip(base.function.names, base.columns.tolist(), strict=True))
    ratios = []
    for part in objective.parts:
        if part is base:
            continue
        function = part.function
        has_ratio = np.array([each.reported == Reported.ALWAYS for each in function.parameters])
        has_ratio &= function.coordinates.in_logs
        has_ratio &= [not each.mean_of for each in function.parameters]
        has_ratio &= ~objective.is_shared[part.columns]
        for index in np.flatnonzero(has_ratio):
            name = function.names[index]
            column = int(part.columns[index])
            if name in base_columns:
                ratios.append(Ratio(column, against=base_columns[name]))
                continue
            fixed_value = base.function.model.settings[function.parameters[index].sets[0]]
            if fixed_value:
                ratios.append(Ratio(column, against=None, fixed_value=fixed_value))
    return ratios


class _Extent:
    """How far a region reaches along the fitted coordinates, and in their ratios."""

    def __init__(
        self, objective: Objective, best: np.ndarray, region: Region, columns: list[int]
    ) -> None:
        self._objective = objective
        self._best = best
        self._region = region
        lowest = best.copy()
        highest = best.copy()
        for column in columns:
            lowest[column] = region.ends[Direction(-1, column)][column]
            highest[column] = region.ends[Direction(1, column)][column]
        self._margins = RESOLUTION * (highest - lowest) + _ROUNDING

        # Noise hides whether a point on a bound is just inside or just outside.
        possible = np.vstack([lowest, highest, region.doubtful])
        self._reaches_low = self._is_at_low(possible.min(axis=0))
        self._reaches_high = self._is_at_high(possible.max(axis=0))
        self._lowest = np.where(self._reaches_low, objective.box.low, lowest)
        self._highest = np.where(self._reaches_high, objective.box.high, highest)

    def of_parameter(self, column: int, unit: float = 1) -> Interval:
        def value_at(point: np.ndarray) -> float:
            return float(self._objective.values_at(point)[column] / unit)

        return self._interval(
            Direction(1, column),
            values=[value_at(point) for point in (self._best, self._lowest, self._highest)],
            low_at_bound=bool(self._reaches_low[column]),
            high_at_bound=bool(self._reaches_high[column]),
        )

    def of_ratio(self, ratio: Ratio) -> Interval:
        above = ratio.column
        below = ratio.against
        if below is None:
            return self.of_parameter(above, unit=ratio.fixed_value)
        upward = Direction(1, above, below)
        least = self._region.ends[upward._replace(sign=-1)]
        most = self._region.ends[upward]
        return self._interval(
            upward,
            values=np.exp(upward.of(np.array([self._best, least, most]))).tolist(),
            low_at_bound=bool(self._is_at_low(least)[above] or self._is_at_high(least)[below]),
            high_at_bound=bool(self._is_at_high(most)[above] or self._is_at_low(most)[below]),
        )

    def _interval(
        self, upward: Direction, values: list[float], low_at_bound: bool, high_at_bound: bool
    ) -> Interval:
        """An end on a bound claims no limit, and so needs no confirming."""
        value, low, high = values
        return Interval(
            parameter=self._objective.names[upward.column],
            value=value,
            low=low,
            high=high,
            low_at_bound=low_at_bound,
            high_at_bound=high_at_bound,
            low_is_rough=not low_at_bound and upward._replace(sign=-1) in self._region.unconfirmed,
            high_is_rough=not high_at_bound and upward in self._region.unconfirmed,
        )

    def _is_at_low(self, point: np.ndarray) -> np.ndarray:
        return point - self._objective.box.low <= self._margins

    def _is_at_high(self, point: np.ndarray) -> np.ndarray:
        return self._objective.box.high - point <= self._margins


def as_table(intervals: list[Interval]) -> pd.DataFrame:
    rows = [(*interval, interval.status) for interval in intervals]
    table = pd.DataFrame(rows, columns=[*Interval._fields, "status"])
    table = table.astype(Interval.__annotations__).set_index("parameter")  # also without rows
    return table[[*table.columns.drop(ROUGH_COLUMNS), *ROUGH_COLUMNS]]

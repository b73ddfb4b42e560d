"""A table of traces as stretches of evenly spaced samples."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import CONDITION, REPLICATE, joined
from tugcore.model.checks import instance
from tugcore.traces.options import MAX_SAMPLES

_GAP = 1.5  # intervals, past which samples are missing
_STEPS_TO_JUDGE = 100  # times may be rounded, so that a single step says little
_MOST_GAPS = 0.1  # of the steps
_LONGEST_BRIDGE = 0.02  # s; a shorter gap is filled in, and a longer one ends a stretch
_ROUNDING = 1e-6
_ONE_REPLICATE = "all"


class Stretch(NamedTuple):
    start: float  # s, of its first sample
    interval: float  # s
    force: np.ndarray

    @property
    def duration(self) -> float:
        return len(self.force) * self.interval

    def times(self) -> np.ndarray:
        return self.start + self.interval * np.arange(len(self.force))

    def averaged(self, interval: float) -> "Stretch":
        """Each new sample is the mean over this interval. A slower stretch stays as it is."""
        factor = interval / self.interval
        if factor < 1 + _ROUNDING:
            return self
        running_sum = np.concatenate([[0], np.cumsum(self.force, dtype=float)])
        edges = factor * np.arange(int(len(self.force) / factor + _ROUNDING) + 1)
        before = np.minimum(edges.astype(int), len(self.force) - 1)
        at_edges = running_sum[before] + (edges - before) * self.force[before]
        return Stretch(self.start, interval, np.diff(at_edges) / factor)


class Samples(NamedTuple):
    stretches: list[Stretch]
    trace: np.ndarray  # of each stretch, as a row of `traces`
    traces: pd.DataFrame  # by trace, its replicate

    def replicates(self) -> tuple[np.ndarray, list[str]]:
        """Of each stretch, as a place among the names."""
        numbers, names = pd.factorize(self.traces[REPLICATE].to_numpy()[self.trace])
        return numbers, list(names)

    def lengths(self) -> np.ndarray:
        return np.array([len(each.force) for each in self.stretches])

    def forces(self) -> np.ndarray:
        return np.concatenate([each.force for each in self.stretches])


def are_traces(given: object) -> bool:
    return isinstance(given, pd.DataFrame) and "force" in given and "track" not in given


def samples_of(table: pd.DataFrame) -> Samples:
    """Or else an InputError."""
    _check(table)
    if "trace" not in table:
        table = table.assign(trace=0)
    keys = [name for name in (REPLICATE, "trace") if name in table]
    rows_by_trace = list(table.groupby(keys, sort=False, observed=True).indices.values())
    rows_by_trace.sort(key=lambda rows: rows[0])
    firsts = table.iloc[[rows[0] for rows in rows_by_trace]]
    names = firsts["trace"]
    if names.duplicated().any():
        names = joined((firsts[key] for key in keys), separator="/")
    time = table["time"].to_numpy(float)
    force = table["force"].to_numpy(float)
    stretches: list[Stretch] = []
    trace = []
    for number, (name, rows) in enumerate(zip(names, rows_by_trace, strict=True)):
        try:
            own = list(even_stretches(time[rows], force[rows]))
        except InputError as error:
            raise InputError(f"trace {name}: {error}") from None
        stretches += own
        trace += [number] * len(own)
    if not stretches:
        raise InputError("no trace has two samples in a row; check the columns time and force")
    replicates = firsts[REPLICATE].astype(str).tolist() if REPLICATE in table else _ONE_REPLICATE
    traces = pd.DataFrame({REPLICATE: replicates}, index=pd.Index(names.tolist(), name="trace"))
    return Samples(stretches, np.array(trace), traces)


def even_stretches(time: np.ndarray, force: np.ndarray) -> Iterator[Stretch]:
    """One trace, cut at its gaps."""
    is_given = np.isfinite(time) & np.isfinite(force)
    if not is_given.all():
        time, force = time[is_given], force[is_given]
    if len(time) < 2:
        return
    steps = np.diff(time)
    if steps.min() < 0:
        order = np.argsort(time, kind="stable")
        time, force = time[order], force[order]
        steps = np.diff(time)
        if steps.min() == 0:
            raise InputError("its times repeat; give each trace a name in a column 'trace'")
    interval, rounding = _spacing(time, steps)
    is_gap = steps > _GAP * interval + rounding
    if is_gap.mean() > _MOST_GAPS:
        raise InputError("its samples are not evenly spaced in time; export all of them")
    cuts = np.flatnonzero(is_gap & (steps > _LONGEST_BRIDGE)) + 1
    for first, end in zip([0, *cuts], [*cuts, len(time)], strict=True):
        own = force[first:end]
        inside = slice(first, end - 1)
        if is_gap[inside].any():
            moves = np.where(is_gap[inside], np.rint(steps[inside] / interval), 1)
            place = np.append(0, np.cumsum(moves))
            own = np.interp(np.arange(place[-1] + 1), place, own)
        if time[end - 1] > time[first]:
            own_interval = (time[end - 1] - time[first]) / (len(own) - 1)
            yield Stretch(float(time[first]), float(own_interval), own)


def _spacing(time: np.ndarray, steps: np.ndarray) -> tuple[float, float]:
    """The usual interval, and how far the rounding of the times may lengthen a step."""
    usual = float(np.median(steps))
    stride = min(_STEPS_TO_JUDGE, len(steps))
    interval = float(np.median(np.diff(time[::stride]))) / stride
    if interval <= 0:
        raise InputError("its times hardly change; save them with more digits")
    if usual == 0:
        return interval, float(np.median(steps[steps > 0]))
    is_rounded = np.mean(steps > _GAP * usual) > _MOST_GAPS and interval < 2 * usual
    if is_rounded or abs(interval / usual - 1) < _GAP - 1:
        return interval, usual * is_rounded
    return usual, 0.0


def _check(table: pd.DataFrame) -> None:
    instance("traces", table, pd.DataFrame, "a table from read_traces or record")
    for name in ("time", "force"):
        if name not in table or table[name].dtype.kind not in "iuf":
            raise InputError(f"the traces need a column {name!r} of numbers; use read_traces")
    if len(table) > MAX_SAMPLES:
        raise InputError(f"the traces are past the limit of {MAX_SAMPLES:g} samples; use fewer")
    for name in table.columns.intersection(["trace", REPLICATE, CONDITION]):
        if table[name].isna().any():
            raise InputError(f"some samples have no {name}; fill it in, or use read_traces")
    if CONDITION in table and table[CONDITION].nunique() > 1:
        raise InputError(
            "the traces are of several conditions; pick one, or use compare_traces or "
            "fit_conditions"
        )

"""The public `read_traces`: forces from the files of any optical trap."""

from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError, suggest
from tugcore.experiments.by_file import (
    BY_FILE,
    FileNames,
    file_names,
    folder_level,
)
from tugcore.experiments.labels import CONDITION, REPLICATE
from tugcore.experiments.sources import listed_sources, name_of, naming_file
from tugcore.inputs.account import Account, OtherKindError
from tugcore.inputs.choices import Choice, Columns, read_choices
from tugcore.inputs.grids import HEAD_BYTES, OfFrame, open_grids
from tugcore.inputs.text import MAX_TRACK_BYTES, read_start, refuse_larger
from tugcore.model.checks import instance
from tugcore.model.usual import warn_if_unusual
from tugcore.traces.options import SAMPLE_RATE, STIFFNESS, Calibration, calibrations
from tugcore.traces.reading.layout import ROLES, is_known
from tugcore.traces.reading.lumicks import HDF5, read_lumicks
from tugcore.traces.reading.offsets import without_offset
from tugcore.traces.reading.signals import Signal
from tugcore.traces.reading.tables import conditions_of, read_grid

_PLAUSIBLE_SCATTER = (1e-3, 200)  # pN
_SLOWEST = 10  # samples a second


class TraceFile(NamedTuple):
    source: Path | pd.DataFrame
    names: FileNames
    calibration: Calibration


def read_traces(
    source: Any,
    stiffness: float | Mapping[str, float] | None = None,
    *,
    sample_rate: float = SAMPLE_RATE,
    offset: Any = 0,
    plus_end: Any = "+x",
    unit: str | None = None,
    recorded_rate: float | Mapping[str, float] | None = None,
    columns: Columns | None = None,
    replicate: str | None = None,
) -> pd.DataFrame:
    """Read traces of the force on a trapped cargo, from tables or from Lumicks' HDF5 files.

    `stiffness`, `offset`, `plus_end` and `recorded_rate` may each be a dict by file or pattern.

    Args:
        source: a file, a pattern such as "beads/*.csv", a DataFrame, or a list of them.
        stiffness: the trap's in pN/µm, which turns positions into forces. A Bluelake file states
            its own.
        sample_rate: faster recordings are averaged down to so many samples a second.
        offset: what each trace shows at rest, which is taken out. "auto" finds it, and follows it
            if it drifts. Or it is a force in pN; or the first and last second at rest, as in
            (0, 5); or "peak" for the commonest force, if that is no stall.
        plus_end: where the microtubule's plus end lies: "+x", "-x", "+y" or "-y". For a bead with
            x and y, also its angle in degrees from x towards y; or "auto" for where most pulls go.
        unit: of the forces or positions, where the file states none. Forces are otherwise in pN.
        recorded_rate: samples a second, for a file without times.
        columns: the heading of the time, force, position, trace, replicate or condition, where that
            is unclear, and what to ignore, as in {"force": "Ch 2"}.
        replicate: "file", "folder", "folder 2" for the one above that, or a column's heading. By
            default it is a column such as cell, or else each of several files.

    Returns:
        A row a sample: trace, time (s) and force (pN), and where there are any, replicate,
        condition, and the stiffness (pN/µm) that the files state. The force is that of the motors
        on the bead: it is positive when the bead is displaced towards the plus end.

    Warns:
        Of columns that are left out, of gaps, of a bead that moves at an angle to `plus_end`, and
        of an offset that cannot be known.

    Example:
        >>> fast = record(small_cargo, Trap(stiffness=50), duration=10, sample_rate=2000)
        >>> read_traces(fast).shape
        (2000, 3)
    """
    instance("replicate", replicate, str | None, '"file", "folder" or the heading of a column')
    instance("unit", unit, str | None, 'a unit such as "nm"')
    sources = listed_sources(source)
    paths = [
        Path(str(k + 1)) if isinstance(one, pd.DataFrame) else one for k, one in enumerate(sources)
    ]
    given = Calibration(stiffness, sample_rate, recorded_rate, unit, offset, plus_end)
    files = map(TraceFile, sources, file_names(paths, replicate), calibrations(given, paths))
    for each in stiffness.values() if isinstance(stiffness, Mapping) else [stiffness or 0]:
        warn_if_unusual(STIFFNESS, float(each or 0))
    return read_trace_files(list(files), columns, replicate)


def read_trace_files(
    files: Sequence[TraceFile], columns: Columns | None, replicate: str | None
) -> pd.DataFrame:
    """As `read_traces`, once each file has its names and its calibration."""
    choices = chosen_roles(columns, replicate)
    signals = []
    for file in files:
        account = Account()
        signals += read_trace_file(file, choices, account)
        account.give_warnings(stacklevel=3, prefix=f"{name_of(file.source)}: ")
    return as_table(signals)


def chosen_roles(columns: Columns | None, replicate: str | None) -> list[Choice]:
    choices = read_choices(columns)
    for choice in choices:
        if choice.role not in ROLES:
            raise InputError(
                f"columns: unknown role {choice.role!r}; {suggest(choice.role, ROLES)}"
            )
    if replicate and replicate != BY_FILE and not folder_level(replicate):
        choices += read_choices({REPLICATE: replicate})
    return choices


def read_trace_file(file: TraceFile, choices: Sequence[Choice], account: Account) -> list[Signal]:
    with naming_file(file.source):
        found = _signals(file, choices, account)
        calibrated = [
            _calibrated(each, file.calibration, account) for each in found if each.stretches
        ]
        signals = [_named(each, file.names) for each in calibrated if each.stretches]
        if not signals:
            raise InputError("holds no trace of two samples or more; check its columns")
        if len(signals) < len(found):
            account.warn(
                f"{len(found) - len(signals)} traces have under two samples, and are left out; "
                "check for a misspelt label"
            )
        return signals


def conditions_in(path: Path, columns: Columns) -> list[str]:
    """Those that a column names."""
    start = read_start(path, HEAD_BYTES)
    choices = read_choices(columns)
    grids = [] if start.startswith(HDF5) else open_grids(path, start, is_known, Account())
    return [name for grid in grids for name in conditions_of(grid, choices)]


def as_table(signals: Sequence[Signal]) -> pd.DataFrame:
    stretches = [stretch for signal in signals for stretch in signal.stretches]
    lengths = [sum(len(stretch.force) for stretch in signal.stretches) for signal in signals]

    def repeated(labels: list[str]) -> pd.Categorical:
        codes, distinct = pd.factorize(pd.Series(labels))
        return pd.Categorical.from_codes(np.repeat(codes, lengths), distinct)

    names = pd.Series([signal.name or "1" for signal in signals])
    if names.duplicated().any():
        names += "/" + (names.groupby(names).cumcount() + 1).astype(str)
    table = {
        "trace": repeated(names.tolist()),
        "time": np.concatenate([stretch.times() for stretch in stretches]),
        "force": np.concatenate([stretch.force for stretch in stretches]),
    }
    for label in (REPLICATE, CONDITION):
        labels = [getattr(signal, label) for signal in signals]
        if any(labels) and not all(labels):
            without = names[labels.index("")]
            raise InputError(f"trace {without} names no {label}, but others do; name it too")
        if any(labels):
            table[label] = repeated(labels)
    stiffnesses = [signal.stiffness for signal in signals]
    if all(stiffnesses):
        table[STIFFNESS] = np.repeat(np.array(stiffnesses), lengths)
    return pd.DataFrame(table, copy=False)


def _signals(file: TraceFile, choices: Sequence[Choice], account: Account) -> list[Signal]:
    if isinstance(file.source, pd.DataFrame):
        return list(read_grid(OfFrame(file.source), file.calibration, choices, account))
    start = read_start(file.source, HEAD_BYTES)
    if start.startswith(HDF5):
        return read_lumicks(file.source, file.calibration, choices, account)
    refuse_larger(file.source, MAX_TRACK_BYTES)
    grids = open_grids(file.source, start, is_known, account)
    found: list[Signal] = []
    refusals = {}
    for grid in grids:
        try:
            signals = list(read_grid(grid, file.calibration, choices, account))
        except OtherKindError as error:
            refusals[grid.name] = error
            continue
        sheet = grid.name * (len(grids) > 1)
        found += [each._replace(name=_joined(sheet, each.name)) for each in signals]
    if refusals and not found:
        raise next(iter(refusals.values()))
    for name in refusals:
        account.warn(f"the sheet {name!r} holds no trace, and is left out")
    return found


def _calibrated(signal: Signal, calibration: Calibration, account: Account) -> Signal:
    interval = signal.stretches[0].interval
    if interval > 1 / _SLOWEST:
        account.warn(
            f"has a sample every {interval:.3g} s, which is slow for a trap; if its time is in "
            "another unit, say so in the heading, as in 'time (ms)'"
        )
    if len(signal.stretches) > 1:
        account.warn("has gaps in time, and no pull is followed across one")
    averaged = [each.averaged(1 / calibration.sample_rate) for each in signal.stretches]
    averaged = [each for each in averaged if len(each.force) > 1]
    if not averaged:
        return signal._replace(stretches=[])
    scatter = np.concatenate([each.force for each in averaged]).std()
    if scatter and not _PLAUSIBLE_SCATTER[0] < scatter < _PLAUSIBLE_SCATTER[1]:
        raise InputError(
            f"its force scatters by {scatter:.2g} pN, which is not that of motors in a trap; "
            "check its unit, and that the stiffness is in pN/µm"
        )
    return signal._replace(stretches=without_offset(averaged, _signed(calibration), account))


def _signed(calibration: Calibration) -> Any:
    """A force at rest is given as the file has it, and so turns with the trace."""
    is_turned = calibration.plus_end in ("-x", "-y") and isinstance(calibration.offset, Real)
    return -calibration.offset if is_turned else calibration.offset


def _named(signal: Signal, names: FileNames) -> Signal:
    return signal._replace(
        name=_joined(names.id_prefix, signal.name),
        replicate=names.replicate or _joined(names.file, signal.replicate),
    )


def _joined(*names: str) -> str:
    return "/".join(filter(None, names))

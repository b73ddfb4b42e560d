"""Traces from a table: a column for each, or one below the other with a column that names them."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import CONDITION, REPLICATE, joined, tidy_names
from tugcore.inputs.account import Account
from tugcore.inputs.choices import IGNORE, Choice, ignored_rows, setting
from tugcore.inputs.grids import Grid, Wanted, numbers_in
from tugcore.inputs.numbers import Numbers
from tugcore.traces.options import DIRECTIONS, Calibration, MissingKeyError
from tugcore.traces.reading.layout import (
    BASE_UNITS,
    FORCE,
    NAMING,
    POSITION,
    TIME,
    TRACE,
    Column,
    Layout,
    layout_of,
)
from tugcore.traces.reading.signals import Signal, along_microtubule
from tugcore.traces.samples import even_stretches
from tugcore.units import conversion, measures

_SHORTEST_TRACE = 50  # samples between two returns of the clock; else the rows are just unsorted
_STRIDE = 10  # samples; rounded times may repeat
_COPY = 0.9  # a correlation


def read_grid(
    grid: Grid, calibration: Calibration, choices: Sequence[Choice], account: Account
) -> Iterator[Signal]:
    layout = layout_of(grid.head, choices, calibration.plus_end, account)
    account.kind = "traces"
    signals = layout.having(FORCE, POSITION)
    numeric = [*layout.having(TIME, FORCE, POSITION), *layout.partners.values()]
    rows = [row for row in grid.head if row.number >= layout.first_row]
    numbers = Numbers(row.text(column.place) for row in rows for column in numeric)
    places = {0, *(column.place for column in [*layout.columns, *numeric])}
    naming = [column.place for column in layout.having(*NAMING)]
    body = grid.load(Wanted(layout.first_row, places, naming, numbers.has_decimal_commas))
    if body[0].dtype.kind == "O" and 0 not in naming:  # an instrument heads each segment anew
        body = body[~body[0].astype(str).str.match(r"#( |$)")]
    body = body.drop(index=list(ignored_rows(choices, grid.name).numbers), errors="ignore")
    body = body[body[[column.place for column in numeric]].notna().any(axis=1)]

    clocks = {
        column.place: _seconds(*_values(body, column, numbers), column)
        for column in layout.having(TIME)
    }
    groups = _groups(body, layout, account)
    forces = {
        each.place: _forces(*_values(body, each, numbers), each, calibration) for each in signals
    }
    _warn_of_copies(signals, forces, account)
    for column in signals:
        partner = layout.partners.get(column.place)
        other = _other_axis(body, partner, numbers, calibration) if partner else None
        before = [place for place in clocks if place < column.place]
        time = clocks[max(before, default=min(clocks))] if clocks else None
        own_name = (column.heading.word or str(column.place + 1)) * (len(signals) > 1)
        for labels, members in groups:
            own_force = forces[column.place][members]
            own_time = _counted(len(own_force), calibration) if time is None else time[members]
            own_force = along_microtubule(
                main=own_force,
                other=None if other is None else other[members],
                interval=_usual_step(own_time),
                plus_end=calibration.plus_end,
                account=account,
            )
            parts = _between_restarts(own_time, account)
            for number, part in enumerate(parts, start=1):
                names = [labels.get(TRACE), own_name, len(parts) > 1 and str(number)]
                yield Signal(
                    "/".join(name for name in names if name),
                    list(even_stretches(own_time[part], own_force[part])),
                    replicate=labels.get(REPLICATE, ""),
                    condition=labels.get(CONDITION, ""),
                )


def conditions_of(grid: Grid, choices: Sequence[Choice]) -> list[str]:
    account = Account()
    layout = layout_of(grid.head, choices, Calibration().plus_end, account)
    layout = layout._replace(columns=layout.having(CONDITION))
    places = [column.place for column in layout.columns]
    if not places:
        return []
    body = grid.load(Wanted(layout.first_row, places, places, has_decimal_commas=False))
    return [labels[CONDITION] for labels, _ in _groups(body.dropna(), layout, account) if labels]


def _other_axis(
    body: pd.DataFrame, column: Column, numbers: Numbers, calibration: Calibration
) -> np.ndarray | None:
    """Where it only serves a check, a flaw in it is no reason to refuse the file."""
    try:
        return _forces(*_values(body, column, numbers), column, calibration)
    except InputError:
        if calibration.plus_end in DIRECTIONS:
            return None
        raise


def _usual_step(time: np.ndarray) -> float:
    steps = np.abs(np.diff(time[::_STRIDE]))
    return float(np.median(steps[steps > 0])) / _STRIDE if (steps > 0).any() else 1.0


def _warn_of_copies(
    signals: Sequence[Column], forces: dict[int, np.ndarray], account: Account
) -> None:
    """Two beads never move alike, whatever their columns are called."""
    for one, other in pairwise(signals):
        with warnings.catch_warnings(action="ignore"):  # a column may never change
            correlation = pd.Series(forces[one.place]).corr(pd.Series(forces[other.place]))
        if correlation > _COPY:
            account.warn(
                f"{one.heading.text!r} and {other.heading.text!r} move alike, but count as two "
                f"beads; if one is a copy, add {setting(IGNORE, other.heading.text)}"
            )


def _values(body: pd.DataFrame, column: Column, numbers: Numbers) -> tuple[np.ndarray, str]:
    """With their unit, as it is written."""
    found = numbers_in(body[column.place], numbers)
    if len(found.wrong):
        row = found.wrong.index[0]
        raise InputError(
            f"row {row}: {found.wrong.iloc[0][:40]!r} is not a {column.role}; mend it, or add "
            + setting("ignore", f"row {row}")
        )
    return found.values.to_numpy(), column.heading.unit or found.unit


def _seconds(values: np.ndarray, unit: str, column: Column) -> np.ndarray:
    try:
        return values * conversion(unit, "s")
    except InputError as error:
        raise InputError(f"{column.heading.text!r}: {error}") from None


def _forces(values: np.ndarray, unit: str, column: Column, calibration: Calibration) -> np.ndarray:
    what = repr(column.heading.text) if column.heading.text else f"its {column.role}"
    unit = unit or calibration.unit or ""
    unit, factor = BASE_UNITS.get(unit, (unit, 1))
    values = factor * values
    if measures(unit, "pN") or (column.role == FORCE and not unit):
        return values * conversion(unit, "pN")
    if not unit:
        raise MissingKeyError(f"{what} has no unit; state it with the key unit, such as nm", "unit")
    if not measures(unit, "µm"):
        raise InputError(f"{what} is in {unit}; calibrate it, and save it in pN or nm")
    if calibration.stiffness is None:
        raise MissingKeyError(
            f"{what} is a position; give the trap's stiffness, such as 50 pN/µm", "stiffness"
        )
    return values * (conversion(unit, "µm") * calibration.stiffness)


def _counted(samples: int, calibration: Calibration) -> np.ndarray:
    if calibration.recorded_rate is None:
        raise MissingKeyError(
            "has no column of times; give its samples a second as recorded_rate", "recorded_rate"
        )
    return np.arange(samples) / calibration.recorded_rate


def _groups(
    body: pd.DataFrame, layout: Layout, account: Account
) -> list[tuple[dict[str, str], np.ndarray | slice]]:
    """The rows that have the same labels, with those."""
    labels = {}
    for role in NAMING:
        columns = {column.heading.text: body[column.place] for column in layout.having(role)}
        texts = tidy_names(columns, account.warn)
        if texts:
            labels[role] = joined(texts.values(), separator="/")
    if not labels:
        return [({}, slice(None))]
    table = pd.DataFrame(labels)
    members = table.groupby(list(labels), sort=False, observed=True).indices.values()
    ordered = sorted(members, key=lambda rows: rows[0])
    return [(table.iloc[rows[0]].to_dict(), rows) for rows in ordered]


def _between_restarts(time: np.ndarray, account: Account) -> list[slice]:
    restarts = (np.flatnonzero(np.diff(time) < 0) + 1).tolist()
    if not restarts or len(time) < _SHORTEST_TRACE * len(restarts):
        return [slice(None)]
    account.warn(f"its time goes back {len(restarts)} times, and each begins a new trace")
    return list(map(slice, [0, *restarts], [*restarts, len(time)]))

"""`tugcore show`: what a file is, the role of each of its parts, and its first values."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.by_file import FileNames
from tugcore.experiments.labels import CONDITION, REPLICATE
from tugcore.experiments.sources import naming_file
from tugcore.inputs.account import Account, OtherKindError
from tugcore.inputs.choices import Columns, read_choices
from tugcore.inputs.columns import (
    UNBINDING_LAW,
    VELOCITY_LAW,
    Kind,
    points_of_any_cargo,
    read_columns,
)
from tugcore.inputs.measurements import read_entries
from tugcore.inputs.polarity import Polarity
from tugcore.traces.preview import holds_traces, preview
from tugcore.traces.read import as_table
from tugcore.traces.rest import find_rest, off_zero
from tugcore.tracks.points import AXES
from tugcore.tracks.reading.files import read_points
from tugcore.tracks.reading.formats import ROLES
from tugcore.tracks.reading.read import TrackFile, calibrated, joined_tracks
from tugcore.units import unit_of
from tugcore.wording import counted_tracks, sentence

_FIRST_ROWS = 6
_MOST_LINES = 40  # of parts, and of measurements
_LONGEST_CELL = 50  # letters


class Request(NamedTuple):
    """A file, with the keys that a config would give it."""

    path: Path
    columns: Columns | None = None
    pixel_size: float | None = None
    frame_rate: float | None = None
    polarity: Polarity = Polarity()


class Shown(NamedTuple):
    text: str
    refusal: str  # empty if the file was read


# A reader returns the lines that show its first values.
Reader = Callable[[Request, Account], list[str]]


def show(request: Request) -> Shown:
    """A file that is refused still shows the roles that were found."""
    refused: list[tuple[Account, InputError]] = []
    for reader in _readers(request):
        account = Account()
        try:
            return Shown(_report(request.path, account, reader(request, account)), refusal="")
        except InputError as error:
            refused.append((account, error))
            if account.kind.startswith(("tracks", "traces")):
                break
    return _likeliest(request.path, refused)


def _readers(request: Request) -> Iterator[Reader]:
    roles = {choice.role for choice in read_choices(request.columns)}
    if roles & {"force", "position", "trace"} or holds_traces(request.path):
        yield _traces
    if roles <= set(ROLES):
        yield _tracks
    if not request.columns:
        for kind in (UNBINDING_LAW, VELOCITY_LAW):
            yield partial(_columns, kind=kind)
        yield _sweep_points
    yield _measurements


def _likeliest(path: Path, refused: list[tuple[Account, InputError]]) -> Shown:
    """The refusal of the last reader that knew the file's kind."""
    known = [(account, error) for account, error in refused if account.kind]
    if known:
        account, error = known[-1]
        return Shown(_report(path, account, values=[]), str(error))
    for _, error in refused:
        if not isinstance(error, OtherKindError):
            return Shown("", str(error))
    reasons = [str(error).removeprefix(f"{path}: ") for _, error in refused]
    if len(reasons) == 1:
        return Shown("", f"{path}: {reasons[0]}")
    return Shown("", f"{path}: as tracks: {reasons[0]}. As measurements: {reasons[-1]}")


def _tracks(request: Request, account: Account) -> list[str]:
    """Without a calibration, the values are shown in the file's own units."""
    with naming_file(request.path):
        points = read_points(request.path, read_choices(request.columns), account)
        needs_size = not (points.length or request.pixel_size)
        needs_rate = not (points.states_time or request.frame_rate)
        file = TrackFile(
            source=request.path,
            names=FileNames(id_prefix="", file="", replicate=""),
            pixel_size=1.0 if needs_size else request.pixel_size,
            frame_rate=1.0 if needs_rate else request.frame_rate,
        )
        tracks = joined_tracks([calibrated(points, file, account.warn)])

    lines = [f"{counted_tracks(tracks['track'].nunique(), len(tracks), replicates=1)}."]
    for label in tracks.columns.intersection([CONDITION, REPLICATE]):
        names = list(tracks[label].unique())
        more = ", ..." if len(names) > _FIRST_ROWS else ""
        lines.append(f"Each {label}: {', '.join(names[:_FIRST_ROWS])}{more}")
    if needs_size:
        lines.append("Still needed: pixel_size, the µm in one of its length units.")
    if needs_rate:
        lines.append("Still needed: frame_rate, the frames a second.")
        tracks = tracks.drop(columns="time")
    length = (points.length_unit or "no unit") if needs_size else "µm"
    headings = {"time": "time (s)"} | {axis: f"{axis} ({length})" for axis in AXES}
    return [*lines, "", *_first_rows(tracks.rename(columns=headings), _FIRST_ROWS)]


def _traces(request: Request, account: Account) -> list[str]:
    """Forces that would rest on a stand-in are not shown."""
    signals, needed = preview(request.path, request.columns, account)
    lines = [f"Still needed: {key}, {meaning}." for key, meaning in needed.items()]
    if needed:
        return [f"{len(signals)} traces.", *lines]
    traces = as_table(signals)
    seconds = sum(stretch.duration for each in signals for stretch in each.stretches)
    rate = len(traces) / seconds
    astray = off_zero([find_rest(each.stretches) for each in signals])
    headings = {"time": "time (s)", "force": "force (pN)", "stiffness": "stiffness (pN/µm)"}
    return [
        f"{len(signals)} traces of {seconds:.4g} s in all, read at {rate:.4g} samples a second.",
        "A force is positive when the bead is displaced towards plus_end, which is +x here.",
        *([sentence(f"{astray}; set 'offset: auto'")] if astray else []),
        "",
        *_first_rows(traces.rename(columns=headings), _FIRST_ROWS),
    ]


def _columns(request: Request, account: Account, kind: Kind) -> list[str]:
    columns = read_columns(request.path, kind, account)
    headings = {name: f"{name} ({unit_of(name)})" for name in columns if unit_of(name)}
    return _first_rows(pd.DataFrame(columns).rename(columns=headings), _FIRST_ROWS)


def _sweep_points(request: Request, account: Account) -> list[str]:
    return _columns(request, account, points_of_any_cargo(request.path))


def _measurements(request: Request, account: Account) -> list[str]:
    entries = read_entries(request.path, account, request.polarity, request.columns)
    shown = ["condition", "quantity", "value", "error", "unit", "source", "how"]
    return _first_rows(pd.DataFrame(entries)[shown], _MOST_LINES)


def _report(path: Path, account: Account, values: list[str]) -> str:
    sections = [[f"{path}: {account.kind}"]]
    if account.parts:
        parts = pd.DataFrame(list(dict.fromkeys(account.parts)))
        sections.append(_first_rows(parts, _MOST_LINES))
    sections.append(values)
    said = (text.removeprefix(str(path)).lstrip(":, ") for text in account.said)
    sections.append([f"Warning: {text}" for text in said])
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _first_rows(table: pd.DataFrame, count: int) -> list[str]:
    rows = [list(table), *table.head(count).astype(object).to_numpy().tolist()]
    lines = _aligned([[_cell(value) for value in row] for row in rows])
    if len(table) > count:
        lines.append(f"  and {len(table) - count} more")
    return lines


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 1]}…"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]

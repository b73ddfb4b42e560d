"""The points of a table, once each of its columns and rows has a role."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import CONDITION, REPLICATE, WORDS, joined
from tugcore.inputs.account import Account, OtherKindError, Part
from tugcore.inputs.cells import Cell, Row, letters_of
from tugcore.inputs.choices import IGNORE, Choice, ignored_cells, ignored_rows, setting
from tugcore.inputs.grids import ColumnOfNumbers, Grid, Wanted, numbers_in
from tugcore.inputs.numbers import Numbers, is_number
from tugcore.inputs.vocabulary import statistic_in
from tugcore.tracks.points import AXES, Points
from tugcore.tracks.reading.calibration import with_units
from tugcore.tracks.reading.formats import MARKS, NUMERIC
from tugcore.tracks.reading.labels import tidy_labels
from tugcore.tracks.reading.layout import (
    SHEET,
    Layout,
    find_layout,
    unknown_columns,
    unused_numbers,
)
from tugcore.tracks.reading.rows import read_text_rows, tracked_rows
from tugcore.tracks.reading.texts import (
    check_names_of_tracks,
    check_titles,
    check_unknown_columns,
)

_NAMING = ("track", "group", "unit", *WORDS, *MARKS)
_DIGITS_BELOW_THOUSAND = 3
_COLUMNS_TO_NAME = 8
_PART = "part"  # numbers the tracks that stand side by side, from 1


class _Loaded(NamedTuple):
    """One sheet."""

    table: pd.DataFrame  # a column for each role, and for each label by its place
    units: dict[str, str]
    titles: list[Cell]


def read_table(
    grids: Sequence[Grid], choices: Sequence[Choice], file_name: str, account: Account
) -> Points:
    layouts = _layouts(grids, choices, file_name, account)
    layout = next(iter(layouts.values()))
    account.kind = f"tracks: {layout.format.name}"
    unknown = unknown_columns(layout)
    _describe(layout, account)
    sheets = [_load(grid, own, unknown, choices, account) for grid, own in layouts.items()]
    table = sheets[0].table
    if len(sheets) > 1:
        named = (
            own.table.assign(sheet=grid.name) for grid, own in zip(layouts, sheets, strict=True)
        )
        table = pd.concat(named)
    table = table.reset_index(drop=True)

    points = with_units(table, sheets[0].units, sheets[0].titles, layout)
    points.has_ids = bool(layout.places.get("track")) or table["track"].nunique() > 1
    others = {layout.name_of(k): table[k] for k in unknown}
    _add_labels(points, table, layout, choices, others, account)
    has_ids = bool(layout.places.get("track"))
    check_unknown_columns(others, points.table, has_ids, account.warn)
    if not layout.format.marks:  # a tracker's own further columns are known to be of no use
        _name_unused(layout, account)
    titles = [title for sheet in sheets for title in sheet.titles]
    if titles:
        tracks = len(points.table.filter(["group", "track"]).drop_duplicates())
        check_titles(titles, tracks, account.warn)
    return points


def names_conditions(grid: Grid, choices: Sequence[Choice], file_name: str) -> bool:
    return bool(find_layout(_without_ignored(grid, choices), choices, file_name).places[CONDITION])


def _without_ignored(grid: Grid, choices: Sequence[Choice]) -> list[Row]:
    ignored = ignored_rows(choices, grid.name)
    return [row for row in grid.head if not ignored.has(row)]


def _layouts(
    grids: Sequence[Grid], choices: Sequence[Choice], file_name: str, account: Account
) -> dict[Grid, Layout]:
    """Those of the sheets that hold tracks, which must be alike."""
    layouts = {}
    refusals: list[InputError] = []
    for grid in grids:
        try:
            layouts[grid] = find_layout(_without_ignored(grid, choices), choices, file_name)
        except OtherKindError as refusal:
            refusals.append(refusal)
            account.parts.append(Part(f"sheet {grid.name}", "", "left out"))
    if not layouts:
        raise refusals[0] if refusals else OtherKindError("is empty; export the tracks again")
    first, *others = layouts
    for grid in others:
        if layouts[grid].headings != layouts[first].headings:
            raise InputError(
                f"the sheets {first.name!r} and {grid.name!r} have different headings; make them "
                f"alike, or add {setting(IGNORE, f'sheet {grid.name}')}"
            )
    without_tracks = [grid.name for grid in grids if grid not in layouts]
    unused = [name for name in without_tracks if not ignored_rows(choices, name).is_whole_sheet]
    if unused and layouts[first].format.name != "Imaris":  # which writes a sheet a statistic
        account.warn(f"found no tracks on the sheets {', '.join(map(repr, unused))}")
    return layouts


def _describe(layout: Layout, account: Account) -> None:
    account.parts += [
        Part(f"row {row.number}", row.joined().text, "title") for row in layout.titles
    ]
    roles = {k: role for role, places in layout.places.items() if role != IGNORE for k in places}
    for k, heading in enumerate(layout.headings):
        role = roles.get(k, "left out")
        unit = heading.unit if role in NUMERIC else ""
        account.parts.append(Part(f"column {letters_of(k)}", heading.text, role, unit))


def _name_unused(layout: Layout, account: Account) -> None:
    names = [repr(layout.name_of(k)) for k in unused_numbers(layout)]
    more = " and more" if len(names) > _COLUMNS_TO_NAME else ""
    if names:
        account.warn(f"the numbers under {', '.join(names[:_COLUMNS_TO_NAME])}{more} are not used")


def _load(
    grid: Grid, layout: Layout, unknown: list[int], choices: Sequence[Choice], account: Account
) -> _Loaded:
    places = layout.places
    numeric = [k for role in NUMERIC for k in places.get(role, [])]
    naming = [k for role in _NAMING for k in places.get(role, [])]
    # A title among the points stands in the first column.
    first = [] if layout.format.lists_untracked else [0]
    numbers = _numbers(layout, numeric)
    wanted = Wanted(
        layout.first_row, {*numeric, *naming, *unknown, *first}, naming, numbers.has_decimal_commas
    )
    body = grid.load(wanted)
    body = body.drop(index=list(ignored_rows(choices, grid.name).numbers), errors="ignore")
    for row, column in ignored_cells(choices, grid.name):
        if column in body:
            body[column] = body[column].mask(body.index == row)

    read = {k: numbers_in(body[k], numbers) for k in numeric}
    has_number = pd.concat([own.values.notna() for own in read.values()], axis=1).any(axis=1)
    text_rows = read_text_rows(body, has_number, layout)
    is_point = ~body.index.isin(text_rows.rows) & (body.index < text_rows.end)
    if text_rows.end < np.inf and has_number[body.index > text_rows.end].any():
        account.warn(f"another table begins in row {text_rows.end}, and is left out")
    sections = np.searchsorted(text_rows.section_starts, body.index)

    table = _stacked(body, read, layout, labels=[*unknown, *places[CONDITION], *places[REPLICATE]])
    parts = len(places["x"])
    is_used = np.tile(is_point, parts) & table.filter(layout.parts()[0]).notna().any(axis=1)
    if parts > 1:  # a blank is where a shorter track ends
        is_word = np.concatenate([body.index.isin(read[k].wrong.index) for k in places["x"]])
        is_used &= table["x"].notna() | is_word
    if "track" not in table:
        section = np.unique(sections, return_inverse=True)[1]
        table["track"] = np.tile(section, parts) * parts + table[_PART]
    elif parts > 1:
        table["group"] = table[_PART]
    table = tracked_rows(table[is_used], layout, account)
    _refuse_words(table, read, layout)

    titles = [row.joined() for row in layout.titles] + text_rows.titles
    _check_names(layout, titles, bool(text_rows.section_starts), account)
    units = {role: _unit(layout, places[role], read) for role in NUMERIC if places.get(role)}
    return _Loaded(table, units, titles)


def _stacked(
    body: pd.DataFrame, read: Mapping[int, ColumnOfNumbers], layout: Layout, labels: list[int]
) -> pd.DataFrame:
    """Tracks that stood side by side go below each other. The index keeps the rows' numbers."""
    parts = layout.parts()
    table = body[list(dict.fromkeys(labels))].iloc[np.tile(np.arange(len(body)), len(parts))]
    columns = {}
    for role in parts[0]:
        own = [read[part[role]].values if role in NUMERIC else body[part[role]] for part in parts]
        columns[role] = pd.concat(own).array
    columns[_PART] = np.repeat(np.arange(len(parts)) + 1, len(body))
    return pd.concat([pd.DataFrame(columns, index=table.index, copy=False), table], axis=1)


def _numbers(layout: Layout, numeric: list[int]) -> Numbers:
    """ "1,060" is a decimal, unless it stands beside 980 or is in so small a unit as nm."""
    texts = [row.text(k) for row in layout.sample for k in numeric]
    measured = [k for role in (*AXES, "time") for k in layout.places.get(role, [])]
    may_be_thousands = False
    for k in measured:
        own = [row.text(k).lstrip("-") for row in layout.sample]
        has_hundreds = any(text.isdigit() and len(text) == _DIGITS_BELOW_THOUSAND for text in own)
        is_small_unit = layout.headings[k].unit in ("nm", "ms")
        has_commas = any("," in text for text in own if is_number(text))
        may_be_thousands |= has_commas and (has_hundreds or is_small_unit)
        points = [text for text in own if "." in text]
        if has_hundreds and is_small_unit and points and all(text[1:-3] == "." for text in points):
            raise InputError(
                f"{layout.name_of(k)} has {points[0]!r}, which is ambiguous; "
                "save it without a thousands separator"
            )
    has_commas = any("," in text and is_number(text) for text in texts)
    return Numbers(texts, likely_mark="," if has_commas and not may_be_thousands else ".")


def _refuse_words(table: pd.DataFrame, read: Mapping[int, ColumnOfNumbers], layout: Layout) -> None:
    """Only those in the rows that are used."""
    for number, part in enumerate(layout.parts(), start=1):
        for k in part.values():
            if k not in read or read[k].wrong.empty:
                continue
            used_rows = table.index[table[_PART] == number]
            words = read[k].wrong[read[k].wrong.index.isin(used_rows)]
            if len(words):
                raise _no_number(layout, Cell(words.iloc[0], row=words.index[0], column=k))


def _no_number(layout: Layout, cell: Cell) -> InputError:
    text = cell.text
    heading = layout.name_of(cell.column)
    why = "not a number; mend it or leave it empty"
    if is_number(text) and text.replace(",", "").replace(".", "").lstrip("-").isdigit():
        why = "which is ambiguous; save it without a thousands separator"
    holds_other_tracks = len(layout.places["x"]) > 1 and not statistic_in(text)
    line = setting(IGNORE, f"cell {cell.address}" if holds_other_tracks else f"row {cell.row}")
    return InputError(f"row {cell.row}: {heading} is {text!r}, {why}, or add {line}")


def _check_names(layout: Layout, titles: list[Cell], has_sections: bool, account: Account) -> None:
    """Where headings or titles name the tracks."""
    xs = layout.places["x"]
    above = [row for row in layout.titles[-1:] if len(xs) > 1 and not row.is_banner()]
    for row in above:
        check_names_of_tracks([cell.text for cell in row.filled()], account.warn)
    if has_sections:
        check_names_of_tracks([title.text for title in titles], account.warn)


def _unit(layout: Layout, places: list[int], read: Mapping[int, ColumnOfNumbers]) -> str:
    units = {read[k].unit or layout.headings[k].unit for k in places}
    if len(units) > 1:
        first, second = sorted(unit or "none" for unit in units)[:2]
        raise InputError(f"its tracks have the units {first} and {second}; give all the same")
    return units.pop()


def _add_labels(
    points: Points,
    table: pd.DataFrame,
    layout: Layout,
    choices: Sequence[Choice],
    unknown: dict[str, pd.Series],
    account: Account,
) -> None:
    """Rows that differ in any label are never one track. The sheets' names may join `unknown`."""
    columns: dict[str, dict[str, pd.Series]] = {CONDITION: {}, REPLICATE: {}}
    is_chosen = bool(layout.chosen.intersection(layout.places[REPLICATE]))
    for role in columns:
        for k in layout.places[role]:
            name = layout.name_of(k)
            if role == REPLICATE and is_chosen:
                name = REPLICATE if k == layout.places[role][0] else f"column {name}"
            elif layout.headings[k].word == REPLICATE:
                name = REPLICATE
            if name in columns[role] and not table[k].equals(columns[role][name]):
                line = setting(IGNORE, f"column {letters_of(k)}")
                raise InputError(f"two columns are headed {name!r}; rename one, or add {line}")
            columns[role][name] = table[k]
    if SHEET in table:
        role = next((choice.role for choice in choices if choice.text == SHEET), "")
        if role in columns:
            columns[role][REPLICATE if role == REPLICATE else SHEET] = table[SHEET]
        elif role == IGNORE:
            points.table["group"] = table[SHEET]
        else:
            unknown[SHEET] = table[SHEET]

    points.conditions = tidy_labels(columns[CONDITION], points.table, account.warn)
    points.replicates = tidy_labels(columns[REPLICATE], points.table, account.warn)
    labels = [*points.conditions.values(), *points.replicates.values()]
    parting = [label for label in labels if label.nunique() > 1]
    if "group" in points.table:
        group = points.table["group"]
        finer = [own for own in parting if own.groupby(group, observed=True).nunique().max() > 1]
        parting = [group, *finer]
    if parting:
        points.table["group"] = joined(parting, separator="/")

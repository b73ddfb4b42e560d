"""The key `columns`, by which a user gives a role to any part of a table."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.cells import Cell, Row, Sheet, cell_text

IGNORE = "ignore"
UNNAMED_HEADING = "HEADING"  # in a line of config, where only the user knows the column
Columns = Mapping[str, str | Sequence[str]]
_PLACE = re.compile(
    r"(?:(?P<sheet>.+)!)?(?:row (?P<row>\d{1,9})|column (?P<column>[A-Z]{1,3})"
    r"|cell (?P<cell_column>[A-Z]{1,3})(?P<cell_row>\d{1,9}))|sheet (?P<whole>.+)"
)


class Choice(NamedTuple):
    """A role for whatever has this text, or else for the place that the text names."""

    role: str
    text: str
    sheet: str | None = None
    row: int | None = None
    column: int | None = None

    @property
    def is_place(self) -> bool:
        return (self.sheet, self.row, self.column) != (None, None, None)

    def is_on(self, sheet_name: str) -> bool:
        return self.sheet is None or cell_text(self.sheet) == cell_text(sheet_name)


class IgnoredRows(NamedTuple):
    """The whole rows of one sheet that the user left out."""

    numbers: set[int]
    is_whole_sheet: bool

    def has(self, row: Row) -> bool:
        return self.is_whole_sheet or row.number in self.numbers


def read_choices(columns: Columns | None) -> list[Choice]:
    """Each role has a heading, a place such as "row 5" or "column C", or a list of those."""
    if columns is None:
        return []
    if not isinstance(columns, Mapping):
        raise InputError(f'columns must be a dict such as {{"condition": "Drug"}}, not {columns!r}')
    choices = []
    for role, given in columns.items():
        for text in given if isinstance(given, list | tuple) else [given]:
            if not isinstance(text, str | int) or not str(text).strip():
                raise InputError(f"columns: {role} must be a heading or a list, not {given!r}")
            choices.append(_choice(str(role), cell_text(text)))
    return choices


def ignored_rows(choices: Sequence[Choice], sheet_name: str) -> IgnoredRows:
    places = [
        choice
        for choice in choices
        if choice.role == IGNORE and choice.is_place and choice.is_on(sheet_name)
    ]
    rows = [place.row for place in places if place.column is None]
    return IgnoredRows({row for row in rows if row is not None}, is_whole_sheet=None in rows)


def ignored_cells(choices: Sequence[Choice], sheet_name: str) -> list[tuple[int, int]]:
    """The row and the column of each single cell that the user left out."""
    return [
        (choice.row, choice.column)
        for choice in choices
        if choice.role == IGNORE and choice.is_on(sheet_name)
        if choice.row is not None and choice.column is not None
    ]


def setting(role: str, *texts: str) -> str:
    """The line of config that gives these parts this role."""
    return settings({role: texts})


def settings(by_role: Mapping[str, Sequence[str]]) -> str:
    """The same for several roles."""
    entries = []
    for role, texts in by_role.items():
        listed = ", ".join(map(_as_yaml, texts))
        entries.append(f"{_as_yaml(role)}: {listed if len(texts) == 1 else f'[{listed}]'}")
    return f"columns: {{{', '.join(entries)}}}"


def row_place(sheet: Sheet, row: int) -> str:
    if not row:
        return f"sheet {sheet.name}"
    return f"{sheet.name}!row {row}" if sheet.name else f"row {row}"


def cell_place(sheet: Sheet, cell: Cell) -> str:
    return f"{sheet.name}!cell {cell.address}" if sheet.name else f"cell {cell.address}"


def column_place(heading: Cell) -> str:
    return heading.text or f"column {heading.letters}"


def _choice(role: str, text: str) -> Choice:
    place = _PLACE.fullmatch(text)
    if not place:
        return Choice(role, text)
    row = place["row"] or place["cell_row"]
    letters = place["column"] or place["cell_column"]
    return Choice(
        role,
        text,
        sheet=place["sheet"] or place["whole"],
        row=int(row) if row else None,
        column=_column_number(letters) if letters else None,
    )


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _as_yaml(text: str) -> str:
    is_word = re.fullmatch(r"[^\W\d][\w ()/]*", text)
    is_constant = text.lower() in ("y", "n", "yes", "no", "on", "off", "true", "false", "null")
    return text if is_word and not is_constant else json.dumps(text, ensure_ascii=False)

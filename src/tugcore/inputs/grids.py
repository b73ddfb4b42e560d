"""The way in for tables that may be large: their first rows as cells, and the rest by column.

A plain text file's columns come from pandas' parser, which is some twenty times faster than cells.
Whatever that cannot vouch for takes the same path as any small table.
"""

import io
import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.inputs.cells import Row, Sheet, cell_text
from tugcore.inputs.delimited import ROWS_TO_JUDGE, SPACES, IsKnown, separator_of, split_rows
from tugcore.inputs.numbers import MISSING, Numbers, is_missing
from tugcore.inputs.preambles import preamble_length
from tugcore.inputs.sheets import A_DATA_FRAME, WORKBOOKS, sheets_in, text_in
from tugcore.inputs.text import MAX_TRACK_BYTES, encoding_of, read_bytes, table_text
from tugcore.units import is_unit

HEAD_BYTES = 1 << 17
_LONGEST_PREAMBLE = 2000  # rows
_HEADING_ROWS = 6  # the last of a preamble, which may be the table's
_MISSING = sorted({*MISSING, *map(str.upper, MISSING), "NaN", "None"})


class Wanted(NamedTuple):
    """The part of a table to load."""

    first_row: int
    columns: Collection[int]
    as_text: Collection[int]  # those of the columns whose numbers are only names
    has_decimal_commas: bool


class Grid(Protocol):
    name: str  # of its sheet
    head: list[Row]  # comments included

    def load(self, wanted: Wanted) -> pd.DataFrame:
        """Indexed by the rows' numbers. A column holds numbers, or else anything."""


class ColumnOfNumbers(NamedTuple):
    values: pd.Series
    unit: str  # that its cells name
    wrong: pd.Series  # the text of each cell that is neither a number nor missing


def open_grids(source: Path, data: bytes, is_known: IsKnown, account: Account) -> list[Grid]:
    """`data` is the file's start, of HEAD_BYTES or all that there is."""
    if data.startswith(WORKBOOKS):
        sheets = sheets_in(str(source), read_bytes(source), is_known, account)
        return [_OfSheet(sheet) for sheet in sheets]
    return [_OfText(source, data, is_known, account)]


def numbers_in(column: pd.Series, numbers: Numbers) -> ColumnOfNumbers:
    if column.dtype.kind in "iuf":
        values = column.astype(float)
        return ColumnOfNumbers(values, "", values[np.isinf(values)].astype(str))
    codes, distinct = pd.factorize(column)
    texts = np.array([*map(cell_text, distinct), ""], object)  # the code −1 is a blank
    parsed = np.full(len(texts), np.nan)
    is_wrong = np.zeros(len(texts), bool)
    unit = None
    for k, text in enumerate(texts):
        try:
            parsed[k], written = (np.nan, unit) if is_missing(text) else numbers.split(text)
        except InputError:
            written = text
        if unit is None and written is not None and (not written or is_unit(written)):
            unit = written
        is_wrong[k] = written != unit
    parsed[is_wrong] = np.nan
    wrong = pd.Series(texts[codes], column.index)[is_wrong[codes]]
    return ColumnOfNumbers(pd.Series(parsed[codes], column.index), unit or "", wrong)


class OfFrame:
    """Its heading is row 1. A named index counts as a column."""

    def __init__(self, frame: pd.DataFrame) -> None:
        named = [name for name in frame.index.names if name and name not in frame.columns]
        self._frame = frame.reset_index(named) if named else frame
        top = self._frame.head(ROWS_TO_JUDGE).astype(object)
        values = [list(top.columns), *top.where(top.notna(), None).to_numpy().tolist()]
        rows = (Row(k, list(map(cell_text, row))) for k, row in enumerate(values, start=1))
        self.name = ""
        self.head = Sheet(A_DATA_FRAME).fill(rows).all_rows()

    def load(self, wanted: Wanted) -> pd.DataFrame:
        columns = sorted(wanted.columns)
        part = self._frame.iloc[wanted.first_row - 2 :, columns].set_axis(columns, axis=1)
        return part.set_axis(range(wanted.first_row, wanted.first_row + len(part)))


class _OfSheet:
    def __init__(self, sheet: Sheet) -> None:
        self._rows = sheet.all_rows()
        self.name = sheet.name
        skipped = _long_preamble([" ".join(row.texts) for row in self._rows[:_LONGEST_PREAMBLE]])
        self.head = self._rows[: skipped + ROWS_TO_JUDGE]

    def load(self, wanted: Wanted) -> pd.DataFrame:
        rows = [row for row in self._rows if row.number >= wanted.first_row]
        columns = {k: [row.text(k) or None for row in rows] for k in sorted(wanted.columns)}
        return pd.DataFrame(columns, index=[row.number for row in rows], dtype=object)


class _OfText:
    def __init__(self, path: Path, start: bytes, is_known: IsKnown, account: Account) -> None:
        self._path = path
        self._encoding = encoding_of(start)
        text = text_in(str(path), start, account)
        if len(start) == HEAD_BYTES:  # without the line that is cut
            text = text[: max(text.rfind("\n"), text.rfind("\r"))]
        lines = text.splitlines()
        skipped = _long_preamble(lines)
        self._separator = separator_of("\n".join(lines[skipped:]), is_known)
        rows = split_rows(str(path), text, self._separator, most=skipped + ROWS_TO_JUDGE)
        self._first_judged = skipped + 1
        self.name = ""
        self.head = Sheet(str(path)).fill(rows).all_rows()

    def load(self, wanted: Wanted) -> pd.DataFrame:
        data = read_bytes(self._path, MAX_TRACK_BYTES)
        if self._encoding.startswith(("utf-16", "utf-32")):
            return self._load(data.decode(self._encoding, "replace").encode(), "utf-8", wanted)
        return self._load(data, self._encoding, wanted)

    def _load(self, data: bytes, encoding: str, wanted: Wanted) -> pd.DataFrame:
        table = self._quickly(data, encoding, wanted)
        if table is not None:
            return table
        text = table_text(data, encoding)
        source = str(self._path)
        return _OfSheet(Sheet(source).fill(split_rows(source, text, self._separator))).load(wanted)

    def _width(self, wanted: Wanted) -> int:
        """A long preamble has rows of any width."""
        first = wanted.first_row if self._first_judged > 1 else 1
        return max(row.typed_width for row in self.head if row.number >= first)

    def _quickly(self, data: bytes, encoding: str, wanted: Wanted) -> pd.DataFrame | None:
        """None unless each line gave one row, which a stray quote would prevent."""
        try:
            with warnings.catch_warnings(action="ignore"):
                table = pd.read_csv(
                    io.BytesIO(data),
                    sep=r"\s+" if self._separator == SPACES else self._separator,
                    header=None,
                    names=range(self._width(wanted)),
                    usecols=sorted(wanted.columns),
                    index_col=False,
                    skiprows=wanted.first_row - 1,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    decimal="," if wanted.has_decimal_commas else ".",
                    encoding=encoding,
                    encoding_errors="replace",
                    dtype=dict.fromkeys(wanted.as_text, "category"),
                    # As a name, "None" may be a treatment.
                    na_values={
                        k: [""] if k in wanted.as_text else _MISSING for k in wanted.columns
                    },
                    keep_default_na=False,
                )
        except (ValueError, TypeError, IndexError, OverflowError):
            return None
        lines = (data.count(b"\n") or data.count(b"\r")) + (not data.endswith((b"\n", b"\r")))
        if len(table) != lines - (wanted.first_row - 1) or data.endswith(b"\x1a") or b"\0" in data:
            return None
        return table.set_axis(range(wanted.first_row, wanted.first_row + len(table)))


def _long_preamble(lines: Sequence[str]) -> int:
    """The lines to pass over, if they would leave too few of the table's own to judge it by."""
    length = preamble_length(lines[:_LONGEST_PREAMBLE])
    return length - _HEADING_ROWS if length > ROWS_TO_JUDGE / 2 else 0

"""The one reader of users' tables: CSV, TSV and xlsx, as people save them."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from tugcore.errors import InputError
from tugcore.inputs.text import decode, read_bytes
from tugcore.inputs.units import conversion, is_unit, read_number, scaled, tidy

MISSING = {"", *re.split(" ", "- -- . ? n/a na n.a. nan nd n.d. none null #n/a")}
_SEPARATORS = ("\t", ";", ",", "|")
_HEADER_WITHIN = 50
_DIGITS = re.compile(r"[+-]?[\d.,]*\d[\d.,]*")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}\{}\d{{3}}"
Rows = list[tuple[int, list[str]]]  # each with its number in the file


def keyword(text: str) -> str:
    """A heading or a name without its letter case and punctuation: "Run length (+)" too."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", tidy(text)).lower()
    text = re.sub(r"\(?\+\)?$", " plus", re.sub(r"\(?-\)?$", " minus", text))
    return re.sub(r"[\W_]+", "_", text).strip("_")


def split_heading(text: str) -> tuple[str, str]:
    """The keyword and the unit of a heading such as "Run length [nm]"."""
    match = re.fullmatch(r"(.+?)\s*[(\[](?![+-][)\]])([^()\[\]]*)[)\]]", tidy(text))
    return (keyword(match[1]), match[2]) if match else (keyword(text), "")


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


@dataclass(frozen=True)
class Sheet:
    """The heading and the rows below it, all of one width, with blank rows left out."""

    path: Path
    header_row: int
    header: list[str]
    rows: Rows

    @contextmanager
    def at(self, row: int) -> Iterator[None]:
        """Name this file and row in any error."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.path}, row {row}: {error}") from None

    def holds_remarks(self, column: int) -> bool:
        """Whether a column has only words, so that ignoring it loses no number or unit."""
        return not any(_DIGITS.match(row[column]) or is_unit(row[column]) for _, row in self.rows)

    def number(self, cell: str, unit: str, given_unit: str = "") -> float:
        """A cell in `unit`. A unit in the cell itself overrides that of its column or row."""
        digits = _DIGITS.match(cell)
        if not digits:
            return read_number(cell, unit)  # raises
        rest = cell[digits.end() :]
        if re.match(r"[ ']\d", rest):
            raise InputError(f"{cell!r} is ambiguous; write it without a thousands separator")
        number = read_number(self._with_point(digits[0]) + rest, unit)
        has_unit = re.fullmatch(r"([eE][+-]?\d+)?", rest) is None
        return number if has_unit else scaled(number, conversion(given_unit, unit))

    def _with_point(self, digits: str) -> str:
        marks = re.sub(r"[^.,]", "", digits)
        if len(marks) > 1:
            raise InputError(f"{digits!r} is ambiguous; write it without a thousands separator")
        if marks and re.fullmatch(_GROUPED.format(marks), digits):
            others = self._decimal_marks
            if others != {","} if marks == "," else "," in others:
                raise InputError(
                    f"{digits!r} is ambiguous; write {digits.replace(marks, '')}, "
                    f"or {digits}0 if it is a decimal"
                )
        return digits.replace(",", ".")

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some number in the file can only be using as its decimal mark."""
        numbers = (_DIGITS.match(cell) for _, cells in self.rows for cell in cells)
        return {
            mark
            for digits in numbers
            for mark in ".,"
            if digits and mark in digits[0] and not re.fullmatch(_GROUPED.format(mark), digits[0])
        }


def read_sheet(path: Path, score: Callable[[list[str]], int], expected: str) -> Sheet:
    """Read the table whose heading is the row that `score` rates highest; above it are titles.

    `expected` describes the heading, for the message when no row scores.
    """
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or protected Excel file; save it as .xlsx or .csv")
    readings = _worksheets(path, data) if data.startswith(b"PK\x03\x04") else _splits(path, data)
    best, rows, top = 0, [], 0
    for reading in readings:
        for index, (_, cells) in enumerate(reading[:_HEADER_WITHIN]):
            if (points := score(cells)) > best:
                best, rows, top = points, reading, index
    if not best:
        raise InputError(f"{path}: found no heading row; it needs {expected}")
    header_row, header = rows[top]
    while not header[-1]:
        header.pop()
    sheet = Sheet(path, header_row, header, [])
    for number, cells in rows[top + 1 :]:
        if _is_comment(cells) or cells[: len(header)] == header:
            continue
        if any(cells[len(header) :]):
            with sheet.at(number):
                raise InputError(
                    "more cells than headings; quote decimal commas, or add the missing heading"
                )
        sheet.rows.append((number, (cells + [""] * len(header))[: len(header)]))
    if not sheet.rows:
        raise InputError(f"{path}: no rows below the heading in row {header_row}; add some")
    return sheet


def _is_comment(cells: list[str]) -> bool:
    """ "#1" may be a name and "#DIV/0!" a failed value, so neither is a comment."""
    return re.match(r"#+(\s|$)|#[a-z][^!?]*$", cells[0]) is not None


def _splits(path: Path, data: bytes) -> Iterator[Rows]:
    text = decode(data).replace("\0", "").rstrip("\x1a")
    for separator in [mark for mark in _SEPARATORS if mark in text] or [","]:
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
        )
        try:
            rows = [(reader.line_num, [tidy(cell) for cell in cells]) for cells in reader]
        except csv.Error:
            raise InputError(
                f"{path}, row {reader.line_num}: unreadable; check its quotes"
            ) from None
        yield [(number, cells) for number, cells in rows if any(cells)]


def _worksheets(path: Path, data: bytes) -> list[Rows]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False)
            )
    except Exception:  # openpyxl raises many kinds on a damaged or foreign archive
        raise InputError(f"{path}: not a readable .xlsx file; save it as .xlsx or .csv") from None
    sheets = []
    for sheet, typed in zip(values.worksheets, formulas.worksheets, strict=True):
        rows = []
        for row, typed_row in zip(sheet.iter_rows(), typed.iter_rows(), strict=True):
            # A formula that was never calculated stays text, and is refused, not taken as missing.
            cells = [
                _cell_text(raw.value if cell.value is None else cell.value, cell.number_format)
                for cell, raw in zip(row, typed_row, strict=True)
            ]
            if any(cells):
                rows.append((row[0].row, cells))
        sheets.append(rows)
    return sheets


def _cell_text(value: object, number_format: str) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value))
    if "%" in number_format:
        return f"{value * 100:.15g}%"
    # A stored number is never ambiguous, so it must not look like a group of thousands.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))

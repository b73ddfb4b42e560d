"""A sheet of cells, each with its place."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.numbers import is_missing, is_number, stored_number, without_grouping
from tugcore.units import tidy

_RAISED_LETTERS = re.compile("[ᵃ-ᵛʰ-ʸᶜᶠªº]++(?:,[ᵃ-ᵛʰ-ʸᶜᶠª]++)*+")
# "#1" may be a name and "#DIV/0!" a failed value, so neither is a comment.
_COMMENT = re.compile(r"#++(\s|$)|#[a-z][^!?]*+$|#++[-=*]{2}")


class Cell(NamedTuple):
    text: str
    row: int  # from 1, as in the file; 0 for the name of a sheet
    column: int  # from 0

    @property
    def letters(self) -> str:
        return letters_of(self.column)

    @property
    def address(self) -> str:
        return f"{self.letters}{self.row}"

    @property
    def is_missing(self) -> bool:
        return is_missing(self.text)

    @property
    def is_number(self) -> bool:
        return is_number(self.text)


class Row(NamedTuple):
    number: int
    texts: list[str]  # up to the last that is filled
    typed_width: int = sys.maxsize  # the cells of a text file's line, blank ones included

    def text(self, column: int) -> str:
        return self.texts[column] if column < len(self.texts) else ""

    def cell(self, column: int) -> Cell:
        return Cell(self.text(column), self.number, column)

    def filled(self) -> list[Cell]:
        """The cells with text; just the first if one merged text fills them all."""
        cells = [Cell(text, self.number, k) for k, text in enumerate(self.texts) if text]
        return cells[:1] if self.is_banner() else cells

    def is_banner(self) -> bool:
        """Whether the row is one text, which begins in its first cell."""
        first = self.texts[0]
        is_alone = first == self.texts[-1] and {*self.texts} <= {first, ""}
        return is_alone and not is_number(first)

    def joined(self) -> Cell:
        """The row as one text, which a separator may have cut."""
        cells = self.filled()
        return cells[0]._replace(text=", ".join(cell.text for cell in cells))


class CellError(InputError):
    """Bad input that one cell is to blame for."""

    sheet: "Sheet"
    cell: Cell


@dataclass(eq=False)
class Sheet:
    """The rows that are not blank. Rows of comment are set aside."""

    source: str
    name: str = ""
    rows: list[Row] = field(default_factory=list)
    comments: list[Row] = field(default_factory=list)
    # For each (row, column) that a merged number reaches down to, the row that it was typed in.
    merged_from: dict[tuple[int, int], int] = field(default_factory=dict)

    def fill(self, rows: Iterable[Row]) -> "Sheet":
        for row in rows:
            texts = row.texts
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                (self.comments if _is_comment(texts) else self.rows).append(row)
        return self

    def __str__(self) -> str:
        return f"{self.source}, sheet {self.name!r}" if self.name else self.source

    def all_rows(self) -> list[Row]:
        """With the comments, in the file's order."""
        return sorted([*self.rows, *self.comments], key=lambda row: row.number)

    @contextmanager
    def at(self, cell: Cell) -> Iterator[None]:
        """Name this file and cell in any error that names none."""
        try:
            yield
        except CellError:
            raise
        except InputError as error:
            raise self.error(cell, str(error)) from None

    def error(self, cell: Cell, message: str) -> CellError:
        place = f", column {cell.letters}, row {cell.row}" if cell.row else ""
        error = CellError(f"{self}{place}: {message}")
        error.sheet = self
        error.cell = cell
        return error

    def check_width(self, heading: Row, rows: Iterable[Row]) -> None:
        for row in rows:
            if len(row.texts) > heading.typed_width and not row.is_banner():
                beyond = [cell for cell in row.filled() if cell.column >= heading.typed_width]
                mend = "quote decimal commas, or add the missing heading"
                raise self.error(beyond[0], f"more cells than headings; {mend}")


def letters_of(column: int) -> str:
    """A for column 0, as in a spreadsheet."""
    high, low = divmod(column, 26)
    return (letters_of(high - 1) if high else "") + chr(ord("A") + low)


def cell_text(value: object) -> str:
    """Any value as plain text. Raised letters, which mark footnotes, become stars."""
    if isinstance(value, str):
        text = value if value.isascii() else _RAISED_LETTERS.sub("*", value)
        return tidy(without_grouping(text))
    if isinstance(value, Real) and not isinstance(value, int):
        return stored_number(float(value)) if value == value else ""
    return "" if value is None else tidy(str(value))


def _is_comment(texts: list[str]) -> bool:
    if not texts[0].startswith("#"):
        return False
    heads_row_numbers = texts[0] == "#" and len(texts) > 2 and not any(map(is_number, texts))
    return bool(_COMMENT.match(texts[0])) and not heads_row_numbers

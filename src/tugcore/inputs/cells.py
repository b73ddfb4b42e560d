"""A sheet of cells, each with its place, and the numbers in them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.units import read_number, tidy

_MISSING = {"", *re.split(" ", "- -- . ? n/a na n.a. nan nd n.d. none null #n/a")}
_DIGITS = re.compile(r"[+-]?[\d.,]*\d[\d.,]*")
_POWER = re.compile(r"[eE][+-]?\d+| ?[x×*] ?10\^([+-]?\d+)")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}\{}\d{{3}}"


class Cell(NamedTuple):
    text: str
    row: int  # from 1, as in the file
    column: int  # from 0

    @property
    def letters(self) -> str:
        high, low = divmod(self.column, 26)
        return (self._replace(column=high - 1).letters if high else "") + chr(ord("A") + low)

    @property
    def address(self) -> str:
        return f"{self.letters}{self.row}"

    @property
    def is_missing(self) -> bool:
        return self.text.lower() in _MISSING

    @property
    def is_number(self) -> bool:
        return _DIGITS.match(self.text) is not None


Row = list[Cell]


@dataclass
class Sheet:
    """Rows of one width, without the blank ones. Rows of comment are set aside."""

    source: str
    name: str = ""
    rows: list[Row] = field(default_factory=list)
    comments: list[Cell] = field(default_factory=list)
    typed_widths: dict[int, int] = field(default_factory=dict)  # of a text file's rows

    def fill(self, rows: Iterable[tuple[int, list[str]]]) -> "Sheet":
        kept = [(number, texts) for number, texts in rows if any(texts)]
        width = max((len(texts) for _, texts in kept), default=0)
        for number, texts in kept:
            # "#1" may be a name and "#DIV/0!" a failed value, so neither is a comment.
            if re.match(r"#+(\s|$)|#[a-z][^!?]*$", texts[0]) and not _numbers_a_column(texts):
                self.comments.append(Cell(" ".join(texts), number, 0))
            else:
                padded = texts + [""] * (width - len(texts))
                self.rows.append([Cell(text, number, k) for k, text in enumerate(padded)])
        return self

    def __str__(self) -> str:
        return f"{self.source}, sheet {self.name!r}" if self.name else self.source

    @contextmanager
    def at(self, cell: Cell) -> Iterator[None]:
        """Name this file and cell in any error."""
        try:
            yield
        except InputError as error:
            raise self.error(cell, str(error)) from None

    def error(self, cell: Cell, message: str) -> InputError:
        return InputError(f"{self}, column {cell.letters}, row {cell.row}: {message}")

    def check_width(self, heading: Row, row: Row) -> None:
        typed = self.typed_widths.get(heading[0].row, len(heading))
        if beyond := [cell for cell in row[typed:] if cell.text]:
            mend = "quote decimal commas, or add the missing heading"
            raise self.error(beyond[0], f"more cells than headings; {mend}")


def _numbers_a_column(texts: list[str]) -> bool:
    """Whether a lone # heads a column of row numbers."""
    return texts[0] == "#" and sum(map(bool, texts)) > 2 and not any(map(_DIGITS.match, texts))


def keyword(text: str) -> str:
    """A heading or a name without its letter case and punctuation: "Run length (+)" too."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", tidy(text)).lower()
    text = re.sub(r"\(?\+\)?$", " plus", re.sub(r"\(?-\)?$", " minus", text))
    return re.sub(r"[\W_]+", "_", text).strip("_")


def stored_number(value: float) -> str:
    """A number that was stored as one is never ambiguous, so it must not look like thousands."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}" if value % 1 == 0 else repr(value))


class Numbers:
    """Reads the numbers of one table, whose own cells settle what a comma or a point means."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        texts = (part for cell in cells if cell.is_number for part in cell.text.split("±"))
        self._decimal_marks = {
            mark
            for digits in filter(None, (_DIGITS.match(text.strip()) for text in texts))
            for mark in ".,"
            if digits[0].rstrip(",").count(mark) == 1
            and not re.fullmatch(_GROUPED.format(mark), digits[0])
        }

    def split(self, text: str) -> tuple[float, str]:
        """The number that starts a text, and what follows it."""
        text = re.sub(r"^10\^", "1e", text)
        if not (digits := _DIGITS.match(text)):
            raise InputError(f"{text!r} is not a number; write one such as 1.5, or leave it empty")
        rest, exponent = text[digits.end() :], ""
        if re.match(r"[ ']\d", rest):
            raise InputError(f"{text!r} is ambiguous; write it without a thousands separator")
        if power := _POWER.match(rest):
            rest, exponent = rest[power.end() :], f"e{power[1]}" if power[1] else power[0]
        return read_number(self._with_point(digits[0]) + exponent, ""), rest.strip()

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

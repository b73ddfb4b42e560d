"""Text whose cells are parted by a separator: which one that is, and the rows that it gives."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from tugcore.errors import InputError
from tugcore.inputs.cells import Row, cell_text
from tugcore.inputs.numbers import is_bare_number

SPACES = " "
ROWS_TO_JUDGE = 50
_SEPARATORS = ("\t", ";", ",", "|")
_LETTERS_TO_JUDGE = 100_000
_WORD_AND_UNIT = re.compile(r'"[^"]{0,200}"|\S++(?: [(\[]\S{0,40}[)\]](?!\S))?')

IsKnown = Callable[[str], bool]


def separator_of(text: str, is_known: IsKnown) -> str:
    """The one that leaves the most cells that a reader knows, and then the most numbers."""
    lines = text[:_LETTERS_TO_JUDGE].splitlines()[:ROWS_TO_JUDGE]
    start = "\n".join(lines)

    def score(separator: str) -> tuple[int, int]:
        try:
            cells = [cell for row in _rows(start, separator) for cell in row.texts if cell]
        except InputError:
            return -1, 0
        return sum(map(is_known, cells)), sum(map(is_bare_number, cells))

    best = max([mark for mark in _SEPARATORS if mark in start] or [","], key=score)
    has_spaced_numbers = any(
        best not in line and sum(map(is_bare_number, line.split())) == len(line.split()) > 1
        for line in lines
    )
    is_spaced = has_spaced_numbers or (best not in start and _is_aligned(lines))
    return SPACES if is_spaced and score(SPACES) > score(best) else best


def split_rows(source: str, text: str, separator: str, most: int | None = None) -> Iterator[Row]:
    """A row's number is that of its first line."""
    swallowed_row = re.compile(rf"{re.escape(separator)} ?[+-]?\d")
    try:
        for row in islice(_rows(text, separator, swallowed_row), most):
            if not (row.number == 1 and re.fullmatch("sep=.?", "".join(row.texts))):
                yield row
    except InputError as error:
        raise InputError(f"{source}, {error}") from None


def _is_aligned(lines: list[str]) -> bool:
    """Whether the last lines have equally many words, of which two or more are numbers."""
    words = [line.split() for line in lines if line.strip()][-2:]
    has_numbers = all(sum(map(is_bare_number, own)) > 1 and "±" not in own for own in words)
    return has_numbers and len({len(own) for own in words}) == 1


def _rows(text: str, separator: str, swallowed_row: re.Pattern[str] | None = None) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    if separator == SPACES:
        for number, line in enumerate(lines, start=1):
            words = _WORD_AND_UNIT.findall(line.lstrip("# "))
            texts = [cell_text(word.strip('"')) for word in words]
            if texts and line.startswith("#"):
                texts[0] = f"# {texts[0]}"
            yield Row(number, texts, len(texts))
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A quote that is never closed takes the rows below it into one cell.
            if swallowed_row and reader.line_num > number:
                later_lines = (cell.partition("\n")[2] for cell in cells)
                if any(map(swallowed_row.search, later_lines)):
                    raise InputError(f"row {number}: a quote is left open; close it or delete it")
            yield Row(number, list(map(cell_text, cells)), len(cells))
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {number}: unreadable; check its quotes") from None

"""The one way in for users' tables: text files, workbooks and DataFrames, as sheets of cells."""

import csv
import io
import re
from collections.abc import Callable
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from tugcore.errors import InputError
from tugcore.inputs.cells import Sheet, stored_number
from tugcore.inputs.text import decode, encoding_of, read_bytes
from tugcore.inputs.units import tidy

SEPARATORS = ("\t", ";", ",", "|")
_ROWS_TO_JUDGE = 50
_RAISED_LETTERS = re.compile("[ᵃ-ᵛʰ-ʸᶜᶠªº]+(?:,[ᵃ-ᵛʰ-ʸᶜᶠª]+)*")

Warn = Callable[[str], None]


def read_sheets(source: Any, is_known: Callable[[str], bool], warn: Warn) -> list[Sheet]:
    """A text file is split at the separator that leaves the most cells that are known."""
    if hasattr(source, "itertuples"):
        return [_of_frame(source)]
    if not isinstance(source, str | PathLike):
        raise InputError(f"a table must be a file name or a DataFrame, not {type(source).__name__}")
    data = read_bytes(path := Path(source))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from tugcore.inputs.workbooks import read_workbook  # slow to import

        return read_workbook(str(path), data, warn)
    if encoding_of(data) == "cp1251":
        warn(f"{path}: read as Windows-1251; if its names look wrong, save it as UTF-8")
    text = decode(data).replace("\0", "").rstrip("\x1a")

    def score(separator: str) -> int:
        rows = _split(path, "\n".join(text.splitlines()[:_ROWS_TO_JUDGE]), separator)
        return sum(is_known(cell_text(cell)) for _, cells in rows for cell in cells)

    separator = max([mark for mark in SEPARATORS if mark in text] or [","], key=score)
    rows = _split(path, text, separator)
    for number, cells in rows:
        # A quote that is never closed takes the rows below it into one cell.
        if any(re.search(rf"\n.*{re.escape(separator)} ?[+-]?\d", cell) for cell in cells):
            raise InputError(f"{path}, row {number}: a quote is left open; close it or delete it")
    sheet = Sheet(str(path), typed_widths={number: len(cells) for number, cells in rows})
    return [sheet.fill((number, list(map(cell_text, cells))) for number, cells in rows)]


def cell_text(value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return stored_number(float(value)) if value == value else ""
    return "" if value is None else tidy(_RAISED_LETTERS.sub("*", str(value)))


def _split(path: Path, text: str, separator: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows, start = [], 1
    try:
        for cells in reader:
            rows.append((start, cells))
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}, row {start}: unreadable; check its quotes") from None
    return [row for row in rows if not re.fullmatch("sep=.?", "".join(row[1]))]


def _of_frame(frame: Any) -> Sheet:
    """The frame as a spreadsheet would show it. An index without a name or words is dropped."""
    index = frame.index
    if any(index.names) or index.nlevels > 1 or index.dtype.kind not in "iu":
        frame = frame.reset_index(names=[name or "" for name in index.names], allow_duplicates=True)
    levels = [frame.columns.get_level_values(k) for k in range(frame.columns.nlevels)]
    rows = [*levels, *frame.astype(object).where(frame.notna(), None).itertuples(index=False)]
    texts = [[cell_text(value) for value in row] for row in rows]
    for heading in texts[: len(levels)]:
        heading[:] = ["" if text.startswith("Unnamed: ") else text for text in heading]
    return Sheet("the DataFrame").fill(enumerate(texts, 1))

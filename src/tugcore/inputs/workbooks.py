"""Workbooks as they look: .xlsx, Strict Open XML, .xls and .ods.

A merged cell fills its whole range. What is hidden is skipped, with a warning.
"""

import warnings
from bisect import bisect_left
from collections.abc import Iterator

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.inputs.binaries import foreign_zip
from tugcore.inputs.cells import Cell, Row, Sheet
from tugcore.inputs.numbers import is_bare_number
from tugcore.inputs.text import ZIP, unzipped
from tugcore.inputs.worksheets import MAX_CELLS, Worksheet, read_ods, read_xls, read_xlsx
from tugcore.units import is_unit


def read_workbook(source: str, data: bytes, account: Account) -> list[Sheet]:
    sheets = []
    for stored in _worksheets(source, data):
        sheet = Sheet(source, stored.name)
        if stored.is_hidden and stored.texts:
            account.warn(f"{sheet}: not used, because it is hidden")
        elif stored.texts:
            _fill_merged(stored, sheet)
            sheets.append(sheet.fill(_visible_rows(stored, sheet, account)))
    return sheets


def _worksheets(source: str, data: bytes) -> list[Worksheet]:
    if data.startswith(ZIP):
        parts = unzipped(source, data)
        if "content.xml" in parts:
            found = read_ods(parts["content.xml"])
        elif any(name.endswith("workbook.xml") for name in parts):
            found = read_xlsx(parts)
        else:
            raise foreign_zip(source, parts)
    else:
        found = read_xls(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(found)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except Exception:  # each library raises many kinds on a damaged, protected or foreign file
        raise InputError(f"{source}: not a readable workbook; save it as .xlsx or .csv") from None


def _fill_merged(stored: Worksheet, sheet: Sheet) -> None:
    """Only in rows and columns that hold anything. A number reaches down, but never across."""
    used_rows = sorted({row for row, _ in stored.texts})
    used_columns = sorted({column for _, column in stored.texts})
    filled = 0
    for rows, columns in stored.merged:
        text = stored.texts.get((rows.start, columns.start))
        if not text:
            continue
        is_number = is_bare_number(text.partition("±")[0].strip())
        down = _within(used_rows, rows)
        across = [columns.start] if is_number else _within(used_columns, columns)
        filled += len(down) * len(across)
        if filled > MAX_CELLS:
            raise InputError(f"{sheet}: past the limit of {MAX_CELLS:,} merged cells; unmerge them")
        stored.texts |= {(row, column): text for row in down for column in across}
        if is_number:
            sheet.merged_from |= {(row + 1, columns.start): rows.start + 1 for row in down}


def _within(places: list[int], span: range) -> list[int]:
    return places[bisect_left(places, span.start) : bisect_left(places, span.stop)]


def _visible_rows(stored: Worksheet, sheet: Sheet, account: Account) -> Iterator[Row]:
    rows: dict[int, list[str]] = {}
    hidden = []
    for (row, column), text in sorted(stored.texts.items()):
        if row in stored.hidden_rows or column in stored.hidden_columns:
            hidden.append(Cell(text, row + 1, column))
            if is_unit(text):
                raise sheet.error(hidden[-1], f"the unit {text!r} is hidden; unhide it")
        else:
            texts = rows.setdefault(row, [])
            texts += [""] * (column - len(texts)) + [text]
    if hidden:
        first = hidden[0].address
        account.warn(f"{sheet}: {len(hidden)} hidden cells are not used, from {first} on")
    return (Row(row + 1, texts) for row, texts in rows.items())

"""Workbooks as they look: .xlsx, Strict Open XML, .xls and .ods.

A cell's text holds the unit or the percent sign that its number format shows. A merged cell fills
its whole range. What is hidden is skipped, with a warning.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from tugcore.errors import InputError
from tugcore.inputs.cells import Cell, Sheet
from tugcore.inputs.markup import parse_xml
from tugcore.inputs.sheets import Warn, cell_text
from tugcore.inputs.units import is_unit

_MAX_UNPACKED = 500_000_000
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
    b"purl.oclc.org/ooxml/drawingml/": b"schemas.openxmlformats.org/drawingml/2006/",
}
_FORMAT_PARTS = re.compile(
    r'"([^"]*)"|\\(.)|\[[^]]*]|[_*].|((?i:general)|[#0?][#0?.,]*(?:[eE][+-]0+)?)|(.)'
)


@dataclass
class _Grid:
    """One sheet, whatever its format. Rows and columns count from 0."""

    name: str
    is_hidden: bool
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def read_workbook(source: str, data: bytes, warn: Warn) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):
            grids = list(_unzipped(data) if data.startswith(b"PK") else _xls(data))
    except Exception:  # each library raises many kinds on a damaged, protected or foreign file
        raise InputError(f"{source}: not a readable workbook; save it as .xlsx or .csv") from None
    sheets = []
    for grid in grids:
        sheet = Sheet(source, grid.name)
        if grid.is_hidden and grid.texts:
            warn(f"{sheet}: not used, because it is hidden")
        elif grid.texts:
            sheets.append(sheet.fill(_visible_rows(grid, sheet, warn)))
    return sheets


def _visible_rows(grid: _Grid, sheet: Sheet, warn: Warn) -> Iterator[tuple[int, list[str]]]:
    texts, last_row = grid.texts, max(row for row, _ in grid.texts)
    for rows, columns in grid.merged:
        text = texts.get((rows[0], columns[0]), "")
        if text and not re.match(r"[+-]?[\d.]+( ?±.*)?$", text):  # a number counts once
            texts |= {(r, c): text for r in rows[: last_row + 1] for c in columns[:1000]}
    rows_of: dict[int, dict[int, str]] = {}
    hidden = []
    for (row, column), text in sorted(texts.items()):
        if row in grid.hidden_rows or column in grid.hidden_columns:
            hidden.append(cell := Cell(text, row + 1, column))
            if is_unit(text):
                raise sheet.error(cell, f"the unit {text!r} is hidden; unhide it")
        else:
            rows_of.setdefault(row, {})[column] = text
    if hidden:
        warn(f"{sheet}: {len(hidden)} hidden cells are not used, from {hidden[0].address} on")
    for row, cells in rows_of.items():
        yield row + 1, [cells.get(column, "") for column in range(max(cells) + 1)]


def _shown(value: object, number_format: str) -> str:
    """A number in full precision, with the words and the scale of its format."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return cell_text(value)
    words, has_digits = ["", ""], False
    for quoted, escaped, digits, bare in _FORMAT_PARTS.findall(number_format):
        if bare == ";":
            break
        value *= 100 if bare == "%" else 1000.0 ** (len(digits.rstrip(",")) - len(digits))
        has_digits |= bool(digits)
        words[has_digits] += quoted + escaped + bare.strip("@+-/")
    return cell_text(f"{words[0]}{cell_text(float(f'{value:.15g}'))} {words[1]}")


def _unzipped(data: bytes) -> Iterator[_Grid]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED:
            raise ValueError("too large")
        parts = {name: archive.read(name) for name in archive.namelist()}
    if "content.xml" in parts:
        return _ods(parts["content.xml"])
    with zipfile.ZipFile(plain := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            for strict, usual in _STRICT.items():
                part = part.replace(strict, usual)
            archive.writestr(name, part)
    return _xlsx(plain)


def _xlsx(file: io.BytesIO) -> Iterator[_Grid]:
    import openpyxl

    values = openpyxl.load_workbook(file, data_only=True, rich_text=True)
    for sheet, typed in zip(
        values.worksheets, openpyxl.load_workbook(file).worksheets, strict=True
    ):
        grid = _Grid(sheet.title, sheet.sheet_state != "visible")
        for (row, column), cell in sheet._cells.items():
            value = cell.value
            if isinstance(value, list):  # rich text, where a raised mark must not join a number
                value = "".join("^" * _is_raised(run) + str(run) for run in value)
            elif value is None and cell.data_type not in ("s", "str"):
                value = typed.cell(row, column).value  # a formula never calculated is refused
            if text := _shown(value, cell.number_format):
                grid.texts[row - 1, column - 1] = text
        for span in sheet.merged_cells.ranges:
            rows, columns = (span.min_row - 1, span.max_row), (span.min_col - 1, span.max_col)
            grid.merged.append((range(*rows), range(*columns)))
        grid.hidden_rows = {row - 1 for row, look in sheet.row_dimensions.items() if look.hidden}
        spans = (look for look in sheet.column_dimensions.values() if look.hidden)
        grid.hidden_columns = {k for look in spans for k in range(look.min - 1, look.max)}
        yield grid


def _is_raised(run: Any) -> bool:
    return getattr(getattr(run, "font", None), "vertAlign", None) == "superscript"


def _xls(data: bytes) -> Iterator[_Grid]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    not_numbers = {xlrd.XL_CELL_DATE: "a date", xlrd.XL_CELL_BOOLEAN: "true or false"}
    for sheet in book.sheets():
        grid = _Grid(sheet.name, bool(sheet.visibility))
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                value = not_numbers.get(cell.ctype, cell.value)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code[value]
                look = book.format_map[book.xf_list[cell.xf_index].format_key]
                if text := _shown(value, look.format_str or ""):
                    grid.texts[row, column] = text
        grid.merged = [(range(a, b), range(c, d)) for a, b, c, d in sheet.merged_cells]
        grid.hidden_rows = {row for row, look in sheet.rowinfo_map.items() if look.hidden}
        grid.hidden_columns = {k for k, look in sheet.colinfo_map.items() if look.hidden}
        yield grid


def _ods(content: bytes) -> Iterator[_Grid]:
    root = parse_xml(content)
    styles = root.iter("style")
    hidden = {
        s.get("name") for s in styles if s.find("table-properties[@display='false']") is not None
    }
    for table in root.iter("table"):
        grid = _Grid(table.get("name", ""), table.get("style-name") in hidden)
        for column, look in _repeated(table.iter("table-column"), "columns"):
            if look.get("visibility", "visible") != "visible":
                grid.hidden_columns.add(column)
        for row, line in _repeated(table.iter("table-row"), "rows"):
            if line.get("visibility", "visible") != "visible":
                grid.hidden_rows.add(row)
            for column, cell in _repeated(line, "columns"):
                text = " ".join("".join(p.itertext()) for p in cell.findall("p"))
                if cell.get("value-type") in ("float", "percentage"):
                    value = float(cell.get("value")) * 100 ** (cell.get("value-type") != "float")
                    digits = r"[+−-]?\d[\d.,\s']*(E[+-]\d+)?|^$"
                    text = re.sub(digits, f"{cell_text(float(f'{value:.15g}'))} ", text, count=1)
                if text := cell_text(text):
                    grid.texts[row, column] = text
                    down, across = (
                        int(cell.get(f"number-{k}-spanned", 1)) for k in ("rows", "columns")
                    )
                    grid.merged.append((range(row, row + down), range(column, column + across)))
        yield grid


def _repeated(elements: Any, kind: str) -> Iterator[tuple[int, Any]]:
    """Each element at each place that it stands for. The blank rest of a sheet is not walked."""
    place = 0
    for element in elements:
        count = int(element.get(f"number-{kind}-repeated", 1))
        if count < 100 or "".join(element.itertext()):
            yield from ((place + k, element) for k in range(min(count, 10_000)))
        place += count

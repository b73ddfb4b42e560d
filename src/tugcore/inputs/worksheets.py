"""The sheets of each format of workbook, as they are stored.

A cell's text holds the unit or the percent sign that its number format shows.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from tugcore.errors import InputError
from tugcore.inputs.cells import cell_text
from tugcore.inputs.markup import parse_xml

MAX_CELLS = 1_000_000  # that a sheet may make by merging or repeating
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
    b"purl.oclc.org/ooxml/drawingml/": b"schemas.openxmlformats.org/drawingml/2006/",
}
_FORMAT_PARTS = re.compile(
    r'"([^"]*+)"|\\(.)|\[[^]]*+]|[_*].|((?i:general)|[#0?][#0?.,]*+(?:[eE][+-]0+)?)|(.)'
)
_LONGEST_FORMAT = 255  # Excel's own limit
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[ />]")
_SHOWN_DIGITS = re.compile(r"[+−-]?\d[\d.,\s']*+(E[+-]\d+)?|^$")
_BLANK_REST = 100  # so many repeats of a blank cell or row only pad a sheet


@dataclass
class Worksheet:
    """One sheet, whatever its format. Rows and columns count from 0."""

    name: str
    is_hidden: bool
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def put(self, row: int, column: int, text: str) -> None:
        if text:
            self.texts[row, column] = text


def read_xlsx(parts: dict[str, bytes]) -> Iterator[Worksheet]:
    """openpyxl's own parser is used, since loading a sheet makes an object of each merged cell."""
    import openpyxl
    from openpyxl.worksheet._reader import WorkSheetParser

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            for strict, usual in _STRICT.items():
                part = part.replace(strict, usual)
            archive.writestr(name, part)
    book = openpyxl.load_workbook(packed, read_only=True, rich_text=True)
    for sheet in book.worksheets:
        with sheet._get_source() as file:
            content = file.read()

        def parser(values_only: bool, content: bytes = content, sheet: Any = sheet) -> Any:
            return WorkSheetParser(
                io.BytesIO(content),
                sheet._shared_strings,
                data_only=values_only,
                epoch=book.epoch,
                date_formats=book._date_formats,
                timedelta_formats=book._timedelta_formats,
                rich_text=True,
            )

        stored = Worksheet(sheet.title, is_hidden=sheet.sheet_state != "visible")
        values = parser(values_only=True)
        uncalculated = _put_values(values, sheet, stored)
        if uncalculated and _FORMULA.search(content):  # its formula stands in, and is refused
            for cell in _cells(parser(values_only=False)):
                if (cell["row"], cell["column"]) in uncalculated:
                    stored.put(cell["row"] - 1, cell["column"] - 1, cell_text(cell["value"]))
        _put_looks(values, stored)
        yield stored


def _cells(parser: Any) -> Iterator[dict[str, Any]]:
    return (cell for _, row in parser.parse() for cell in row)


def _put_values(parser: Any, sheet: Any, stored: Worksheet) -> set[tuple[int, int]]:
    """Return the cells without a value."""
    from openpyxl.cell.read_only import ReadOnlyCell

    formats: dict[int, str] = {}
    without_value = set()
    for cell in _cells(parser):
        value = cell["value"]
        if isinstance(value, list):  # rich text, where a raised mark must not join a number
            value = "".join(f"^{run}" if _is_raised(run) else str(run) for run in value)
        elif value is None and cell["data_type"] not in ("s", "str"):
            without_value.add((cell["row"], cell["column"]))
        style = cell["style_id"]
        if style not in formats:
            formats[style] = ReadOnlyCell(sheet, **cell).number_format
        stored.put(cell["row"] - 1, cell["column"] - 1, _shown(value, formats[style]))
    return without_value


def _is_raised(run: Any) -> bool:
    return getattr(getattr(run, "font", None), "vertAlign", None) == "superscript"


def _put_looks(parser: Any, stored: Worksheet) -> None:
    for span in parser.merged_cells.mergeCell if parser.merged_cells else ():
        rows = range(span.min_row - 1, span.max_row)
        columns = range(span.min_col - 1, span.max_col)
        stored.merged.append((rows, columns))
    for row, look in parser.row_dimensions.items():
        if look.get("hidden") in ("1", "true"):
            stored.hidden_rows.add(int(row) - 1)
    last_column = max((column for _, column in stored.texts), default=0)
    for look in parser.column_dimensions.values():
        if look.get("hidden") in ("1", "true"):
            end = min(int(look["max"]), last_column + 1)
            stored.hidden_columns.update(range(max(int(look["min"]) - 1, 0), end))


def read_xls(data: bytes) -> Iterator[Worksheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    not_numbers = {xlrd.XL_CELL_DATE: "a date", xlrd.XL_CELL_BOOLEAN: "true or false"}
    for sheet in book.sheets():
        stored = Worksheet(sheet.name, is_hidden=bool(sheet.visibility))
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                value = not_numbers.get(cell.ctype, cell.value)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code[value]
                look = book.format_map[book.xf_list[cell.xf_index].format_key]
                stored.put(row, column, _shown(value, look.format_str or ""))
        for top, bottom, left, right in sheet.merged_cells:
            stored.merged.append((range(top, bottom), range(left, right)))
        stored.hidden_rows = {row for row, look in sheet.rowinfo_map.items() if look.hidden}
        stored.hidden_columns = {k for k, look in sheet.colinfo_map.items() if look.hidden}
        yield stored


def _shown(value: object, number_format: str) -> str:
    """A number in full precision, with the words and the scale of its format."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return cell_text(value)
    if number_format == "General":
        return _number_text(value)
    before = ""
    after = ""
    has_digits = False
    for quoted, escaped, digits, bare in _FORMAT_PARTS.findall(number_format[:_LONGEST_FORMAT]):
        if bare == ";":  # the format of negative numbers follows
            break
        thousands = len(digits) - len(digits.rstrip(","))
        value *= 100 if bare == "%" else 1000.0**-thousands
        has_digits |= bool(digits)
        words = quoted + escaped + bare.strip("@+-/")
        if has_digits:
            after += words
        else:
            before += words
    return cell_text(f"{before}{_number_text(value)} {after}")


def _number_text(value: float) -> str:
    return cell_text(float(f"{value:.15g}"))


def read_ods(content: bytes) -> Iterator[Worksheet]:
    root = parse_xml(content)
    hidden_styles = {
        style.get("name")
        for style in root.iter("style")
        if style.find("table-properties[@display='false']") is not None
    }
    for table in root.iter("table"):
        stored = Worksheet(table.get("name", ""), table.get("style-name") in hidden_styles)
        for columns, look in _spans(table.iter("table-column"), "columns"):
            if look.get("visibility", "visible") != "visible":
                stored.hidden_columns.update(columns)
        repeats = 0
        for rows, line in _spans(table.iter("table-row"), "rows"):
            if line.get("visibility", "visible") != "visible":
                stored.hidden_rows.update(rows[:MAX_CELLS])
            for columns, cell in _spans(line, "columns"):
                text = _ods_text(cell)
                repeats += len(rows) * len(columns) - 1 if text else 0
                if repeats > MAX_CELLS:
                    raise InputError(f"past the limit of {MAX_CELLS:,} repeated cells; use .csv")
                if text:
                    _put_ods_cell(stored, cell, text, rows, columns)
        yield stored


def _put_ods_cell(stored: Worksheet, cell: Element, text: str, rows: range, columns: range) -> None:
    stored.texts |= {(row, column): text for row in rows for column in columns}
    down = int(cell.get("number-rows-spanned", 1))
    across = int(cell.get("number-columns-spanned", 1))
    if down * across > 1:
        stored.merged.append(
            (range(rows[0], rows[0] + down), range(columns[0], columns[0] + across))
        )


def _ods_text(cell: Element) -> str:
    text = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall("p"))
    scale = {"float": 1, "percentage": 100}.get(cell.get("value-type", ""))
    if scale:
        exact = _number_text(float(cell.attrib["value"]) * scale)
        text = _SHOWN_DIGITS.sub(f"{exact} ", text, count=1)
    return cell_text(text)


def _spans(elements: Iterable[Element], kind: str) -> Iterator[tuple[range, Element]]:
    """Each element with the rows or columns that it stands for."""
    place = 0
    for element in elements:
        count = int(element.get(f"number-{kind}-repeated", 1))
        if count < _BLANK_REST or "".join(element.itertext()):
            yield range(place, place + count), element
        place += count

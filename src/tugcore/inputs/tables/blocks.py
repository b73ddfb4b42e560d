"""Finding the tables on a sheet: the heading rows of each, its body, and its titles."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from tugcore.inputs.cells import Cell, Row, Sheet
from tugcore.inputs.numbers import is_number
from tugcore.inputs.tables.labels import read_label, read_title
from tugcore.inputs.vocabulary import DOSE_UNIT, Role, role_of

_HEADING_ROWS = 3
_MOST_TITLES = 50  # rows between a heading and the first quantity down the side


@dataclass
class Block:
    titles: list[Row]
    headings: list[Row]
    body: list[Row]


def find_blocks(sheet: Sheet) -> Iterator[Block]:
    rows = sheet.rows
    is_named = bool(read_title(sheet.name).stem)
    start = 0
    while True:
        first = _heading_row(rows, start, is_named)
        if first is None:
            return
        last = first
        while last + 1 < len(rows) and _is_subheading(rows, last + 1):
            last += 1
        while first > start and last - first + 1 < _HEADING_ROWS:
            if not _is_above(rows[first - 1], rows[first : last + 1]):
                break
            first -= 1
        end = _end_of_body(rows, rows[first], last + 1)
        yield Block(rows[start:first], rows[first : last + 1], rows[last + 1 : end])
        start = end


def _is_value(text: str) -> bool:
    """A dose, such as "5 µM", is a name."""
    return is_number(text) and not (text[-1] == "M" and DOSE_UNIT.fullmatch(text[-2:]))


def _has_number(row: Row) -> bool:
    return any(map(_is_value, row.texts))


def _is_lone(row: Row) -> bool:
    return len(row.filled()) == 1


def _declares_quantities(row: Row) -> bool:
    """Whether one of its cells is a heading such as "Parameter"."""
    has_role = any(role_of(text) == Role.QUANTITY for text in row.texts if text[:1].isalpha())
    return has_role and not _is_lone(row)


def _quantity_cells(row: Row) -> list[Cell]:
    return [cell for cell in row.filled() if not cell.is_number and read_label(cell.text).stem]


def _is_title_of_quantity(row: Row) -> bool:
    return _is_lone(row) and not _has_number(row) and bool(read_title(row.joined().text).stem)


def _heading_row(rows: list[Row], start: int, is_named: bool) -> int | None:
    """The row that heads the next table. `is_named` says that a title gives its quantity."""
    declared = None
    for k in range(start, len(rows)):
        row = rows[k]
        below = rows[k + 1 : k + 2 + _HEADING_ROWS]
        if _declares_quantities(row):
            if any(map(_quantity_cells, below)) or (is_named and any(map(_has_number, below))):
                return k
            declared = k if declared is None else declared
        elif not _has_number(row):
            if _heads_numbers(row, below, is_named):
                return k if declared is None else declared
            is_named = is_named or _is_title_of_quantity(row)
        elif declared is None and _quantity_cells(row):
            above = _above_quantities_down_the_side(rows, start, k)
            if above is not None:
                return above
    return declared


def _heads_numbers(row: Row, below: list[Row], is_named: bool) -> bool:
    """One quantity on a row of its own is a title, unless numbers stand right below it."""
    heads = _quantity_cells(row)
    if not _is_lone(row):
        has_gap = any(cell.is_missing for cell in row.filled())
        return bool(heads or is_named) and any(map(_has_number, below)) and not has_gap
    if not below or _quantity_cells(below[0]):
        return False
    column = row.filled()[0].column
    if not heads:
        return is_named and _is_lone(below[0]) and _is_value(below[0].text(column))
    has_heading_below = not _has_number(below[0]) and not _is_lone(below[0])
    return not has_heading_below and any(_is_value(own.text(column)) for own in below[:2])


def _above_quantities_down_the_side(rows: list[Row], start: int, first: int) -> int | None:
    """A row above with a label and numbers is no heading."""
    side = _quantity_cells(rows[first])[0].column
    for k in reversed(range(max(start, first - _MOST_TITLES), first)):
        is_beside = any(cell.column != side for cell in rows[k].filled())
        if is_beside and not (rows[k].text(side) and _has_number(rows[k])):
            return k
    return None


def _is_subheading(rows: list[Row], k: int) -> bool:
    """A row of statistics, directions, units or names below a heading."""
    row = rows[k]
    filled = [cell for cell in row.filled() if not cell.is_missing]
    if _has_number(row) or not filled or row.is_banner():
        return False
    labels = [read_label(cell.text) for cell in filled]
    are_facets = all(
        role_of(cell.text) or not (label.name or label.stem)
        for cell, label in zip(filled, labels, strict=True)
    )
    if are_facets or len(filled) == 1 or labels[0].stem:
        return are_facets
    has_bare_corner = not row.texts[0] or bool(role_of(row.texts[0]))
    # Names under a quantity, as journals have their source data.
    is_under_quantity = bool(read_label(rows[k - 1].text(0)).stem)
    has_values = k + 1 < len(rows) and _is_value(rows[k + 1].text(0))
    return has_bare_corner or (is_under_quantity and has_values)


def _is_above(row: Row, headings: list[Row]) -> bool:
    """Whether a row is part of the heading below it, and not a title."""
    filled = [cell for cell in row.filled() if cell.column or not role_of(cell.text)]
    if not filled or row.is_banner():
        return False
    width = max(len(line.texts) for line in headings)
    stacks = Counter(tuple(line.text(k) for line in headings) for k in range(width))
    repeats = any(count > 1 for stack, count in stacks.items() if any(stack))
    is_bare = all(read_label(cell.text).statistic for cell in headings[0].filled())
    return repeats or is_bare or all(not read_label(cell.text).name for cell in filled)


def _end_of_body(rows: list[Row], heading: Row, start: int) -> int:
    has_quantities = bool(_quantity_cells(heading))
    for end in range(start, len(rows)):
        if _starts_anew(rows, end, heading, has_quantities):
            while end > start and _is_lone(rows[end - 1]) and not _has_number(rows[end - 1]):
                end -= 1  # the next table's title
            return end
    return len(rows)


def _starts_anew(rows: list[Row], k: int, heading: Row, has_quantities: bool) -> bool:
    row = rows[k]
    if row.texts == heading.texts:
        return True
    if _has_number(row):
        return not is_number(row.texts[0]) and _declares_quantities(row)
    is_under_title = _is_title_of_quantity(rows[k - 1]) and not _is_lone(row)
    if is_under_title and not any(cell.is_missing for cell in row.filled()):
        return True
    return _declares_quantities(row) or (has_quantities and bool(_quantity_cells(row)))

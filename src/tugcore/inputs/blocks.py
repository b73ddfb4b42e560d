"""Finding the tables on a sheet: the heading rows of each, its body, and the text around it."""

from collections.abc import Iterator
from dataclasses import dataclass

from tugcore.inputs.cells import Cell, Row, Sheet
from tugcore.inputs.vocabulary import read_label, role_of

_HEADING_ROWS = 3


@dataclass
class Block:
    titles: list[Row]
    headings: list[Row]
    body: list[Row]


def texts(row: Row) -> list[Cell]:
    """The filled cells; just the first if one merged text fills them all."""
    filled = [cell for cell in row if cell.text]
    is_banner = len({cell.text for cell in filled}) == 1 and not filled[0].is_number
    return filled[:1] if is_banner and filled[0].column == 0 else filled


def find_blocks(sheet: Sheet) -> Iterator[Block]:
    rows = sheet.rows
    while (last := _heading_row(rows, bool(read_label(sheet.name).stem))) is not None:
        first = last
        while last + 1 < len(rows) and _is_subheading(rows[last + 1]):
            last += 1
        while (
            first
            and last - first + 1 < _HEADING_ROWS
            and _is_above(rows[first - 1], rows[first : last + 1])
        ):
            first -= 1
        end = next(
            (k for k in range(last + 1, len(rows)) if _starts_anew(rows[k], rows[first])), len(rows)
        )
        while (
            last + 1 < end < len(rows)
            and len(texts(rows[end - 1])) == 1
            and not _has_number(rows[end - 1])
        ):
            end -= 1  # the next table's title
        yield Block(rows[:first], rows[first : last + 1], rows[last + 1 : end])
        rows = rows[end:]


def _has_number(row: Row) -> bool:
    return any(cell.is_number for cell in row)


def _names_quantities(row: Row) -> bool:
    return len(texts(row)) > 1 and any(role_of(cell.text) == "quantity" for cell in row)


def _quantity_cells(row: Row) -> list[Cell]:
    return [cell for cell in texts(row) if read_label(cell.text).stem]


def _heading_row(rows: list[Row], sheet_names_quantity: bool) -> int | None:
    """The row that heads the first table."""
    declared = None
    for k, row in enumerate(rows):
        below = rows[k + 1 : k + 2 + _HEADING_ROWS]
        if _names_quantities(row):
            if any(map(_quantity_cells, below)):
                return k
            declared = k if declared is None else declared
        elif not _has_number(row):
            heads = _quantity_cells(row)
            # One quantity on a row of its own is a title, unless numbers stand right below it.
            if len(texts(row)) == 1:
                is_heading = heads and any(r[heads[0].column].is_number for r in below[:2])
                is_heading = is_heading and not (below and _quantity_cells(below[0]))
            else:
                is_heading = (heads or sheet_names_quantity) and any(map(_has_number, below))
                is_heading = is_heading and not any(cell.is_missing and cell.text for cell in row)
            if is_heading:
                return k if declared is None else declared
        elif _quantity_cells(row) and declared is None:
            # Quantities down the side. A row above with a label and numbers is no heading.
            side = _quantity_cells(row)[0].column
            for j in reversed(range(k)):
                is_beside = any(cell.column != side for cell in texts(rows[j]))
                if is_beside and not (rows[j][side].text and _has_number(rows[j])):
                    return j
    return declared


def _is_subheading(row: Row) -> bool:
    """A row of statistics, directions, units or names below a heading, with its first cell bare."""
    filled = [cell for cell in row if not cell.is_missing]
    labels = [read_label(cell.text) for cell in filled]
    if _has_number(row) or not filled or (len(texts(row)) == 1 and texts(row)[0].column == 0):
        return False
    are_facets = all(
        not (label.name or label.stem) or role_of(c.text)
        for c, label in zip(filled, labels, strict=True)
    )
    return are_facets or (
        len(filled) > 1 and (not row[0].text or bool(role_of(row[0].text))) and not labels[0].stem
    )


def _is_above(row: Row, headings: list[Row]) -> bool:
    """Whether a row is part of the heading below it, and not a title."""
    filled = [cell for cell in texts(row) if cell.column or not role_of(cell.text)]
    if not filled or (len(texts(row)) == 1 and filled[0].column == 0):
        return False
    stacks = [tuple(line[k].text for line in headings) for k in range(len(row))]
    repeats = any(stacks.count(stack) > 1 for stack in stacks if any(stack))
    is_bare = all(read_label(cell.text).statistic for cell in texts(headings[0]))
    return repeats or is_bare or all(not read_label(cell.text).name for cell in filled)


def _starts_anew(row: Row, heading: Row) -> bool:
    if [cell.text for cell in row] == [cell.text for cell in heading] or _names_quantities(row):
        return True
    across = [cell for cell in _quantity_cells(row) if cell.column or _quantity_cells(heading)]
    return bool(across and _quantity_cells(heading)) and not _has_number(row)

"""The public `read_measurements`: any table of measured quantities, by condition.

Every number, unit, column and sheet is used, or is named in a warning, or stops the read.
"""

import re
from collections import Counter
from os import PathLike
from typing import TYPE_CHECKING, Any

from tugcore.errors import InputError, suggest
from tugcore.inputs.account import Account, OtherKindError, Part
from tugcore.inputs.cells import Cell, CellError, Sheet
from tugcore.inputs.choices import (
    IGNORE,
    UNNAMED_HEADING,
    Choice,
    Columns,
    cell_place,
    read_choices,
    row_place,
    setting,
)
from tugcore.inputs.entries import Entry, Measurement, measurement
from tugcore.inputs.numbers import is_number
from tugcore.inputs.polarity import Polarity
from tugcore.inputs.sheets import read_sheets
from tugcore.inputs.tables.blocks import find_blocks
from tugcore.inputs.tables.chosen import Chosen, check_roles
from tugcore.inputs.tables.combining import Combiner
from tugcore.inputs.tables.groups import Key
from tugcore.inputs.tables.labels import may_name_a_quantity, names_a_panel, read_label
from tugcore.inputs.tables.single_motors import single_motor_advice
from tugcore.inputs.tables.table import MeasurementTable
from tugcore.inputs.vocabulary import role_of

if TYPE_CHECKING:
    import pandas as pd

UNNAMED = "data"
_ROWS_OF_HEADINGS = 10  # that a misspelt heading is compared with


def read_measurements(
    path: "str | PathLike[str] | pd.DataFrame",
    *,
    outward: str | None = None,
    forward: str | None = None,
    columns: Columns | None = None,
) -> dict[str, dict[str, Measurement]]:
    """Read a table of measured run lengths, velocities and the like, in any usual layout.

    Args:
        path: a text file, a workbook or a DataFrame.
        outward: "plus" or "minus", for a table that says inward and outward, or in and out.
        forward: likewise, for forward and backward, positive and negative, or 1 and −1.
        columns: roles for parts of the table, as in {"condition": "Drug", "ignore": "row 9"}. A
            role is condition, replicate, sample, quantity, direction, unit, weight or ignore, or a
            heading such as "sem" or "run length plus (nm)".

    Returns:
        {condition: {quantity: (value, standard error)}}, in µm, s and pN. An error that is not
        given is None. A table without conditions has the single condition "data".

    Warns:
        Of everything in the table that is not used, and of each assumption.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"Genotype": ["WT"], "Run length plus (nm)": ["840 ± 50"]})
        >>> read_measurements(table)
        {'WT': {'run_length_plus': Measurement(value=0.84, error=0.05)}}
    """
    account = Account()
    entries = read_entries(path, account, Polarity(outward, forward), columns)
    account.give_warnings(stacklevel=2)
    found: dict[str, dict[str, Measurement]] = {}
    for entry in entries:
        own = found.setdefault(entry.condition, {})
        own[entry.quantity] = measurement(entry.value, entry.error, entry.replicates)
    return found


def read_entries(
    source: Any, account: Account, polarity: Polarity, columns: Columns | None
) -> list[Entry]:
    polarity.check()
    choices = read_choices(columns)
    check_roles(choices)
    texts = {choice.text for choice in choices}

    def is_known(text: str) -> bool:
        return text in texts or bool(role_of(text)) or not read_label(text).name

    sheets = read_sheets(source, is_known, account)
    where = sheets[0].source if sheets else str(source)
    try:
        entries = _entries(_tables(where, sheets, choices, polarity, account))
    except CellError as error:
        raise InputError(_with_setting(error)) from None
    if not entries:
        raise InputError(f"{where}: every value is missing; fill in at least one")
    return entries


def _tables(
    where: str, sheets: list[Sheet], choices: list[Choice], polarity: Polarity, account: Account
) -> list[MeasurementTable]:
    headings = [t for sheet in sheets for row in sheet.rows[:_ROWS_OF_HEADINGS] for t in row.texts]
    chosen = {sheet: Chosen(sheet, choices) for sheet in sheets}
    for choice in choices:
        if not any(choice in own.used for own in chosen.values()):
            hint = suggest(choice.text, filter(None, headings))
            raise InputError(f"{where}: columns: there is no {choice.text!r}; {hint}")
    blocks = {sheet: list(find_blocks(sheet)) for sheet in sheets}
    if not any(blocks.values()):
        needs = "the columns quantity and value, or one for each quantity, with numbers below"
        line = setting("run length plus (nm)", UNNAMED_HEADING)
        raise OtherKindError(f"{where}: found no heading row; it needs {needs}, as by {line}")
    account.kind = "a table of measurements"
    tables = []
    for sheet, own in blocks.items():
        for row in chosen[sheet].left_out:
            account.parts.append(Part(row_place(sheet, row.number), row.joined().text, "left out"))
        for row in sheet.comments:
            account.parts.append(Part(row_place(sheet, row.number), row.joined().text, "comment"))
        if sheet.rows and not own:
            account.warn(f"{sheet}: not used, because it has no heading that names a quantity")
        are_titled = any(block.titles for block in own[1:])
        tables += [
            MeasurementTable(
                sheet, b, chosen[sheet], account, is_one_of_several=are_titled, polarity=polarity
            )
            for b in own
        ]
    return tables


def _entries(tables: list[MeasurementTable]) -> list[Entry]:
    names = _condition_names([key for table in tables for key in table.groups])
    entries: dict[tuple[str, str], Entry] = {}
    for table in tables:
        combiner = Combiner(table)
        for key, group in table.groups.items():
            if (names[key], key.quantity) in entries:
                raise combiner.twice([*group.values, *group.extras][0], key.quantity, names[key])
            entry = combiner.entry(names[key], group)
            if entry:
                entries[names[key], key.quantity] = entry
        table.warn_of_unused(combiner.used_counts)
    return list(entries.values())


def _condition_names(keys: list[Key]) -> dict[Key, str]:
    """A sheet, a title or a factor joins the names if it tells any one condition's data apart.

    A panel, such as "Fig 2B", does so only if a quantity would be given twice without it.
    """
    without_panels = {
        key: tuple(
            "" if k < 2 and names_a_panel(part) else part for k, part in enumerate(key.further)
        )
        for key in keys
    }
    given = Counter((key.name, further, key.quantity) for key, further in without_panels.items())
    further = without_panels if max(given.values(), default=0) < 2 else {k: k.further for k in keys}
    levels = max((len(key.further) for key in keys), default=0)
    seen: dict[tuple[str, int], set[str]] = {}
    for key in keys:
        for level in range(levels):
            part = further[key][level] if level < len(key.further) else ""
            seen.setdefault((key.name.casefold(), level), set()).add(part.casefold())
    telling = {level for (_, level), parts in seen.items() if len(parts) > 1}
    spellings: dict[str, str] = {}
    names = {}
    for key in keys:
        parts = [part for level, part in enumerate(further[key]) if level in telling]
        name = " ".join(filter(None, [key.name, *parts])) or UNNAMED
        names[key] = spellings.setdefault(name.casefold(), name)
    return names


def _with_setting(error: CellError) -> str:
    """Every refusal ends in a line of config that settles it."""
    message = str(error)
    if "columns: {" in message or re.search("Set '(out|for)ward'", message):
        return message
    cell = error.cell
    stop = "" if message.endswith("?") else "."
    naming = ""
    if (
        cell.text
        and not cell.is_number
        and re.search("unknown (quantity|unit)|a direction", message)
    ):
        form = setting("QUANTITY (UNIT)", _naming_the_quantity(error.sheet, cell).text)
        naming = f"Or say what it is, as by {form}. "
        if advice := single_motor_advice(error.sheet):
            naming = f"{advice}. {naming}"
    what, place = _least_to_leave_out(error.sheet, cell)
    return f"{message}{stop} {naming}To leave out {what}: {setting(IGNORE, place)}"


def _naming_the_quantity(sheet: Sheet, cell: Cell) -> Cell:
    """A heading may name only a condition, under a title that names the quantity."""
    if may_name_a_quantity(cell.text):
        return cell
    own_row = [text for row in sheet.rows if row.number == cell.row for text in row.texts]
    is_beside_numbers = any(map(is_number, own_row))
    above = (other for row in sheet.rows if row.number < cell.row for other in row.filled())
    titles = [
        other for other in above if other.column <= cell.column and read_label(other.text).stem
    ]
    return titles[-1] if titles and not is_beside_numbers else cell


def _least_to_leave_out(sheet: Sheet, cell: Cell) -> tuple[str, str]:
    """In words and as a place: a heading's column, a label's row, or else the one cell."""
    with_numbers = [row for row in sheet.rows if any(map(is_number, row.texts))]
    if with_numbers and cell.row < with_numbers[0].number:
        return "its column", f"column {cell.letters}"
    texts = [row.text(cell.column) for row in with_numbers]
    is_among_numbers = cell.column and 2 * sum(map(is_number, texts)) >= len(texts)
    is_beside_numbers = any(
        other.is_number and other.column != cell.column
        for row in with_numbers
        if row.number == cell.row
        for other in row.filled()
    )
    if is_among_numbers and is_beside_numbers:
        return "this cell", cell_place(sheet, cell)
    return "its row", row_place(sheet, cell.row)

"""The role of each column: from its heading, from its cells, and last from the other columns."""

from collections.abc import Iterator
from typing import NamedTuple

from tugcore.errors import suggest
from tugcore.inputs.cells import CellError, Row, Sheet
from tugcore.inputs.choices import IGNORE, column_place, setting
from tugcore.inputs.headings import keyword, read_heading
from tugcore.inputs.numbers import is_missing, is_number
from tugcore.inputs.tables.blocks import Block
from tugcore.inputs.tables.chosen import ROLES, Chosen, chosen_label
from tugcore.inputs.tables.clocks import is_clock
from tugcore.inputs.tables.column import Column, having
from tugcore.inputs.tables.labels import (
    ERRORS,
    Label,
    may_name_a_quantity,
    read_label,
    unknown_quantity,
)
from tugcore.inputs.vocabulary import DOSE_UNIT, Role, role_of, statistic_in, without_numbering
from tugcore.units import is_unit

_CELLS_TO_JUDGE = 200
_HEADINGS = ("condition", "quantity", "direction", "value", "error", "sd", "n", "unit")
_ONLY_ONE = (Role.QUANTITY, Role.DIRECTION, Role.UNIT, Role.WEIGHT)
# Beside quantities down the side, a heading such as "Reference" or "Drug" names a condition.
_MAY_HEAD_VALUES = (Role.UNKNOWN, Role.INDEX, Role.FACTOR, Role.SAMPLE, Role.REPLICATE)
_YEARS = range(1901, 2100)


class _Surroundings(NamedTuple):
    """What a column's role may depend on."""

    has_quantities_down: bool
    has_quantities_across: bool
    has_values: bool  # a column headed "value" or "mean"
    has_errors: bool


def find_columns(sheet: Sheet, block: Block, chosen: Chosen) -> tuple[list[Column], Label]:
    """The columns with their roles, and what the corner above the rows' labels says."""
    columns = list(_columns(block, chosen))
    corner = _take_corner(columns[0]) if len(columns) > 1 else Label()
    table = _Surroundings(
        has_quantities_down=any(read_label(c.texts[0]).stem for c in columns if c.texts),
        has_quantities_across=any(c.labels[-1].stem for c in columns if c.labels),
        has_values=any(c.says("statistic") == "mean" and not c.says("name") for c in columns),
        has_errors=any(_holds_errors(column) for column in columns),
    )
    has_quantity_column = bool(having(columns, Role.QUANTITY))
    for column in columns:
        if column.is_chosen:
            continue
        column.role = _role(sheet, column, column is columns[0], table)
        if column.role == Role.QUANTITY and not role_of(column.heading.text):
            column.role = Role.UNKNOWN if has_quantity_column else Role.QUANTITY
            has_quantity_column = True
    _settle_samples(columns, table)
    _settle_first(columns)
    _settle_clocks(sheet, columns, block.body)
    _settle_doubles(sheet, columns)
    return columns, corner


def unknown_column(sheet: Sheet, column: Column) -> CellError:
    text = column.heading.text
    hint = suggest(read_heading(text).word, _HEADINGS)
    line = setting(IGNORE, column_place(column.heading))
    return sheet.error(column.heading, f"unknown column {text!r}; {hint} To leave it out: {line}")


def _columns(block: Block, chosen: Chosen) -> Iterator[Column]:
    width = max(len(row.texts) for row in [*block.headings, *block.body])
    texts: list[list[str]] = [[] for _ in range(width)]
    for row in block.body:
        if is_number(row.texts[0]) or len(row.filled()) > 1 or is_number(row.texts[-1]):
            for own, text in zip(texts, row.texts, strict=False):
                if not is_missing(text):
                    own.append(text)
    *upper, lowest = block.headings
    spanning = [""] * len(upper)
    for k in range(width):
        for level, row in enumerate(upper):  # an upper heading spans the blanks to its right
            if row.text(k):
                spanning[level:] = [below.text(k) for below in upper[level:]]
        typed = [row.cell(k) for row in block.headings if row.text(k)]
        if not (typed or texts[k]):
            continue
        no_labels = (Role.CONDITION, Role.QUANTITY, Role.NOTE)
        said = [*(text for text in spanning if role_of(text) not in no_labels), lowest.text(k)]
        labels = [read_label(text) for text in dict.fromkeys(said) if text and typed]
        roles = [role for role in (role_of(cell.text) for cell in typed) if role]
        if len(typed) > 1 and read_label(lowest.text(k)).statistic:
            roles = []  # "Reference" or "Drug" names a condition here
        heading = chosen.as_typed(typed[-1] if typed else lowest.cell(k))
        column = Column(heading, texts[k], labels, min(roles, default=None))
        role = IGNORE if IGNORE in spanning else chosen.role_of(typed or [heading])
        if role:
            _choose(column, role)
        yield column


def _choose(column: Column, role: str) -> None:
    column.is_chosen = True
    column.role = ROLES.get(role, Role.DATA)
    label = chosen_label(role, column.heading.text)
    if column.role == Role.DATA and label not in column.labels:  # chosen by its letter
        column.labels[-1:] = [label]


def _take_corner(first: Column) -> Label:
    """A quantity above words, as in Prism's summaries, is the title of the whole table."""
    if not (first.says("stem") and first.texts) or is_number(first.texts[0]):
        return Label()
    if 2 * sum(map(is_number, first.texts)) >= len(first.texts):
        return Label()
    corner = next(label for label in first.labels if label.stem)
    first.labels = []
    first.role = None
    first.is_chosen = False
    return corner


def _holds_errors(column: Column) -> bool:
    sample = column.texts[:_CELLS_TO_JUDGE]
    return column.says("statistic") in ERRORS or any("±" in text for text in sample)


def _role(sheet: Sheet, column: Column, is_first: bool, table: _Surroundings) -> Role:
    sample = column.texts[:_CELLS_TO_JUDGE]
    words = [read_label(text) for text in sample if not is_number(text)]
    has_numbers = any(map(is_number, column.texts))
    if column.role in _MAY_HEAD_VALUES and has_numbers and not (is_first or words):
        are_years = all(
            len(text) == 4 and text.isdecimal() and int(text) in _YEARS for text in sample
        )
        is_date = keyword(column.heading.text) == "date"
        if table.has_quantities_down and not (table.has_values or are_years or is_date):
            return Role.DATA
    if column.role == Role.QUANTITY and not any(label.stem for label in words):
        return Role.STATISTIC if any(label.statistic for label in words) else Role.QUANTITY
    if column.role:
        return column.role
    if column.says("statistic") == "other":
        return Role.INDEX
    if column.says("stem") or column.says("statistic") or (column.heading.text and not sample):
        return Role.DATA
    if has_numbers and not (is_first and 2 * len(words) >= len(sample)):
        return _role_of_numbers(sheet, column, is_first, table)
    return _role_of_words(sheet, column, words, is_first)


def _role_of_numbers(sheet: Sheet, column: Column, is_first: bool, table: _Surroundings) -> Role:
    """Their heading names no quantity. In a table that names none, it names a condition."""
    text = column.heading.text
    numbers = [own for own in column.texts if is_number(own)]
    if is_first and text in ("", "#"):
        return Role.INDEX if all(map(str.isdigit, numbers)) else Role.CONDITION
    counts_rows = len(numbers) > 2 and all(own == str(k) for k, own in enumerate(numbers, 1))
    if DOSE_UNIT.fullmatch(read_heading(text).unit) and not column.says("stem"):
        return Role.FACTOR
    if is_first and counts_rows and not table.has_quantities_down:
        return Role.UNKNOWN if table.has_errors else Role.INDEX
    if not (table.has_quantities_across and column.labels and column.labels[-1].name):
        return Role.DATA
    if may_name_a_quantity(text):
        raise sheet.error(column.heading, unknown_quantity(text))
    return Role.UNKNOWN


def _role_of_words(sheet: Sheet, column: Column, words: list[Label], is_first: bool) -> Role:
    if any(label.stem for label in words):
        return Role.QUANTITY
    if words and all(map(is_unit, column.texts)):
        if column.heading.text:
            raise unknown_column(sheet, column)
        return Role.UNIT
    if words and all(label.direction and not label.statistic for label in words):
        return Role.DIRECTION
    if words and not any(label.name for label in words) and not column.heading.text:
        return Role.STATISTIC
    if is_first and any(label.statistic == "mean" and not label.name for label in words):
        is_footer = len(words) < len(column.texts) or not column.heading.text
        names = [label for label in words if label.name]
        return Role.STATISTIC if is_footer or 2 * len(names) < len(words) else Role.UNKNOWN
    return Role.UNKNOWN


def _settle_samples(columns: list[Column], table: _Surroundings) -> None:
    """ "Sample" may number samples, and "Experiment" may name conditions."""
    namers = having(columns, Role.CONDITION, Role.FACTOR)
    for column in columns:
        word = read_heading(column.heading.text).word
        if column.is_chosen or word not in ("sample", "experiment"):
            continue
        names = {text for text in column.texts if not statistic_in(text)}
        are_numbered = all(without_numbering(name) != name.casefold() for name in names)
        if column.role == Role.CONDITION and len(namers) > 1:
            if are_numbered and not table.has_errors:
                column.role = Role.SAMPLE
        elif column.role == Role.SAMPLE and not are_numbered:
            column.role = Role.FACTOR


def _settle_first(columns: list[Column]) -> None:
    """If nothing else names the conditions, the first column's words do, whatever its heading."""
    first = columns[0]
    if first.is_chosen or having(columns, Role.CONDITION):
        return
    has_words = first.role == Role.UNKNOWN and first.texts and not is_number(first.texts[0])
    has_names = any(column.says("name") for column in having(columns, Role.DATA))
    if (has_words or first.role == Role.FACTOR) and not has_names:
        first.role = Role.CONDITION


def _settle_clocks(sheet: Sheet, columns: list[Column], body: list[Row]) -> None:
    lists_runs = having(columns, Role.SAMPLE, Role.REPLICATE, Role.DIRECTION)
    for column in having(columns, Role.DATA):
        is_bare_time = read_heading(column.heading.text).word == "time" and len(column.labels) == 1
        if is_bare_time and not column.is_chosen and is_clock(column, columns, body):
            if not lists_runs:
                line = setting(Role.CONDITION, column.heading.text)
                raise sheet.error(column.heading, f"if each time is a condition, add {line}")
            column.role = Role.INDEX


def _settle_doubles(sheet: Sheet, columns: list[Column]) -> None:
    """A chosen column replaces any other of its kind. Two that are guessed stop the read."""
    chosen = [column for column in columns if column.is_chosen]
    statistics = {_kind(c) for c in having(chosen, Role.DATA) if c.is_bare()}
    roles = {column.role for column in chosen}
    seen = set()
    for column in columns:
        if column.is_chosen:
            continue
        if column.role == Role.REPLICATE and Role.REPLICATE in roles:
            column.role = Role.SAMPLE
        elif (column.role in _ONLY_ONE and column.role in roles) or (
            column.role == Role.DATA and column.is_bare() and _kind(column) in statistics
        ):
            column.role = Role.INDEX
        elif column.role in (*_ONLY_ONE, Role.CONDITION, Role.FACTOR):
            kind = column.role, "" if column.role in _ONLY_ONE else keyword(column.heading.text)
            if kind in seen:
                raise sheet.error(column.heading, f"two columns give the {column.role}; keep one")
            seen.add(kind)


def _kind(column: Column) -> str:
    return "error" if column.says("statistic") in ERRORS else column.says("statistic")

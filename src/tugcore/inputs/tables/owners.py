"""A column of errors or counts, or one with no heading, belongs to the values on its left."""

from collections import Counter
from itertools import groupby

from tugcore.inputs.account import Account
from tugcore.inputs.cells import Row, Sheet
from tugcore.inputs.choices import IGNORE, setting
from tugcore.inputs.numbers import is_missing, is_number
from tugcore.inputs.tables.column import Column, having
from tugcore.inputs.tables.labels import ERRORS, Label
from tugcore.inputs.tables.roles import unknown_column
from tugcore.inputs.vocabulary import Role

_LEAST_UNHEADED = 3  # columns; two are more likely a mean and its error
_ALIKE = 2  # replicates lie within this factor


def attach_statistics(
    sheet: Sheet, columns: list[Column], body: list[Row], account: Account
) -> None:
    data = having(columns, Role.DATA)
    owners = [column for column in data if not _follows(column)]
    if any(c.is_bare() and c.says("statistic") == "mean" for c in owners):
        for column in owners:
            if column.says("name") and column.texts and not column.says("stem"):
                raise unknown_column(sheet, column)
    counts = Counter(column.says("statistic") for column in data if _follows(column))
    owner = owners[0] if len(owners) == 1 else None
    left_out = None  # unused values, whose errors are unused too
    for column in columns:
        kind = column.says("statistic")
        if column.role in (Role.IGNORED, Role.UNKNOWN):
            left_out = column if column.texts and is_number(column.texts[0]) else left_out
        elif column.role == Role.DATA and not _follows(column):
            owner = column
            left_out = None
        elif column.role == Role.DATA:
            # The only one of its kind, after the last of several, may be meant for them all.
            is_for_all = len(owners) > 1 and counts[kind] == 1 and owner is owners[-1]
            if kind == "n" and (owner is None or is_for_all):
                column.is_shared = True
            elif (
                left_out and left_out.role == Role.UNKNOWN and kind in ERRORS and counts[kind] == 1
            ):
                raise _whose(sheet, column)
            elif left_out and kind in ERRORS and not column.is_chosen and counts[kind] > 1:
                column.role = Role.INDEX
            elif owner is None or (kind and is_for_all and not column.is_chosen):
                raise _whose(sheet, column)
            else:
                _attach(sheet, column, owner)
    for _, group in groupby(having(columns, Role.DATA), key=lambda column: column.labels):
        alike = list(group)
        if len(alike) > 1 and alike[0].says("statistic") != "replicate":
            _as_replicates(sheet, alike, body, account)


def _follows(column: Column) -> bool:
    return not column.labels or (column.is_bare() and column.says("statistic") in (*ERRORS, "n"))


def _whose(sheet: Sheet, column: Column) -> Exception:
    mend = "put each error beside its value, or write 0.84 ± 0.05"
    return sheet.error(column.heading, f"it is unclear whose numbers these are; {mend}")


def _attach(sheet: Sheet, column: Column, owner: Column) -> None:
    if column.says("statistic"):
        has_unit = bool(column.says("unit"))
        column.labels += [
            label._replace(statistic="", unit="" if has_unit else label.unit)
            for label in owner.labels
        ]
    elif column.place < owner.place:
        raise sheet.error(column.heading, "this column has no heading; add one")
    else:
        column.labels = owner.labels


def _as_replicates(sheet: Sheet, columns: list[Column], body: list[Row], account: Account) -> None:
    """Prism leaves replicates without headings, but so do people with a mean and its error."""
    if len(columns) < _LEAST_UNHEADED or not _are_alike(columns, body):
        place = f"column {columns[1].heading.letters}"
        raise sheet.error(
            columns[1].heading,
            "this column has no heading of its own; head it SEM, SD, n or 'rep 2', or add "
            f"{setting('sem', place)} or {setting(IGNORE, place)}",
        )
    span = f"{columns[0].heading.letters} to {columns[-1].heading.letters}"
    account.warn(f"{sheet}: columns {span} are taken as replicates")
    for column in columns:
        own = (label._replace(statistic="") for label in column.labels)
        column.labels = [Label(statistic="replicate"), *own]


def _are_alike(columns: list[Column], body: list[Row]) -> bool:
    has_numbers = False
    for row in body:
        texts = [] if row.is_banner() else row.texts[columns[0].place : columns[-1].place + 1]
        try:
            sizes = [abs(float(text.replace(",", "."))) for text in texts if not is_missing(text)]
        except ValueError:
            return False
        if sizes and max(sizes) > _ALIKE * min(sizes):
            return False
        has_numbers = has_numbers or bool(sizes)
    return has_numbers

"""The checks that must pass before rows are averaged. They know no layout."""

import math
from itertools import pairwise

from tugcore.inputs.cells import CellError, Sheet
from tugcore.inputs.choices import IGNORE, column_place, setting
from tugcore.inputs.numbers import is_number
from tugcore.inputs.tables.column import Column, having
from tugcore.inputs.tables.groups import Group
from tugcore.inputs.vocabulary import Role, hides_conditions

_LEAST_BINS = 3
_DOUBTING_WORDS = ("exclu", "outlier", "discard", "omit", "reject", "do not use")


def check_one_condition(sheet: Sheet, columns: list[Column], group: Group) -> None:
    """Rows that differ in a column are pooled only if that column is known to name samples."""
    for column in having(columns, Role.UNKNOWN, Role.SAMPLE, Role.REPLICATE):
        if column.is_chosen:
            continue
        texts = {datum.row.row.text(column.place) for datum in group.values}
        if column.role != Role.UNKNOWN:
            may_part = hides_conditions(texts - {""})
        elif all(is_number(text) or not text for text in texts):
            # Other measurements differ from row to row. A dose recurs, or leads its row.
            may_part = 2 * len(texts) <= len(group.values) or column is columns[0]
        else:
            may_part = True
        if may_part and len(texts) > 1:
            raise differing(sheet, column, texts)


def differing(sheet: Sheet, column: Column, texts: set[str]) -> CellError:
    place = column_place(column.heading)
    first, second = sorted(texts)[:2]
    return sheet.error(
        column.heading,
        f"a value is given twice, in rows that differ in {place!r} ({first!r}, {second!r}); "
        f"if those are conditions, add {setting(Role.CONDITION, place)}, "
        f"or else give it the role {Role.REPLICATE} or {IGNORE}",
    )


def check_no_histogram(
    sheet: Sheet, columns: list[Column], group: Group, values: list[float]
) -> None:
    """Ordered values beside counts, or evenly spaced ones beside any numbers, are bins."""
    if len(values) < _LEAST_BINS or having(columns, Role.SAMPLE, Role.REPLICATE, Role.WEIGHT):
        return
    steps = [later - earlier for earlier, later in pairwise(values)]
    if not (min(steps) > 0 or max(steps) < 0):
        return
    beside = [c for c in having(columns, Role.DATA) if c.says("statistic") == "n"]
    if math.isclose(min(steps), max(steps), rel_tol=1e-6):
        beside += [c for c in having(columns, Role.UNKNOWN) if c.texts and is_number(c.texts[0])]
    for column in beside:
        if group.values[-1].row.row.text(column.place):
            place = column_place(column.heading)
            raise sheet.error(
                column.heading,
                "this looks like a histogram; if each value is the middle of its bin, add "
                f"{setting(Role.WEIGHT, place)}, and if it is none, {setting(IGNORE, place)}",
            )


def check_none_doubted(sheet: Sheet, columns: list[Column], group: Group) -> None:
    """A note such as "excluded" is never passed over."""
    for column in having(columns, Role.NOTE):
        doubts = {t for t in set(column.texts) if any(w in t.lower() for w in _DOUBTING_WORDS)}
        for datum in group.values if doubts else ():
            cell = datum.row.row.cell(column.place)
            if cell.text in doubts:
                keep = setting(IGNORE, column_place(column.heading))
                raise sheet.error(
                    cell,
                    f"its note says {cell.text!r}; to leave out such rows, add "
                    f"{setting(IGNORE, cell.text)}, and to use them, {keep}",
                )

"""Rows that equal the sum, mean or spread of those above them, and so are no samples.

A sample may do so by chance. That chance is about the last printed digit over the samples' spread.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean, median
from typing import NamedTuple

from tugcore.inputs.account import Account
from tugcore.inputs.cells import Sheet
from tugcore.inputs.choices import IGNORE, cell_place, row_place, setting
from tugcore.inputs.tables.groups import Datum, Group
from tugcore.inputs.vocabulary import Role

_MOST_ROWS = 8
_SURE = 1e-3  # below this chance, the rows are left out
_DOUBTFUL = 0.1  # below this one, the user is asked
_ODD = 0.1  # the further factor for a value outside all samples, or with more digits than any
_FEWEST_TO_ASK = 3  # samples
_MOST_TO_ASK = 100  # among more, one row cannot move the mean by a noticeable part of its error
_MAIN = {"mean", "sum", "SD", "standard error"}  # the others count only beside the mean
_DECIMAL = re.compile(r"[+-]?\d{1,20}(?:[.,]\d{1,20})?")


class _Footer(NamedTuple):
    data: list[Datum]
    statistics: list[str]
    chance: float


def drop_footers(
    sheet: Sheet, groups: Sequence[Group], numbered_rows: set[int], account: Account
) -> None:
    """`numbered_rows` have a sample's name or number, or were chosen as samples."""
    footers = {group.key: _footer(group.values, numbered_rows) for group in groups}
    samples_in_row = Counter(datum.row.row.number for group in groups for datum in group.values)
    chances: dict[int, list[float]] = {}
    for found in filter(None, footers.values()):
        chances.setdefault(found.data[-1].row.row.number, []).append(found.chance)
    for group in groups:
        footer = footers[group.key]
        if not footer:
            continue
        last_row = footer.data[-1].row.row.number
        fills_row = len(chances[last_row]) == samples_in_row[last_row]
        chance = math.prod(chances[last_row]) if fills_row else footer.chance
        first = footer.data[0].cell
        finding = f"it equals the {footer.statistics[0]} of the values above it"
        above = len(group.values) - len(footer.data)
        if chance < _SURE:
            group.leave_out(footer.data)
        elif above >= _FEWEST_TO_ASK and chance < _DOUBTFUL and above < _MOST_TO_ASK:
            cells = [cell_place(sheet, datum.cell) for datum in footer.data]
            raise sheet.error(
                first,
                f"{finding}; if it is no sample, add {setting(IGNORE, *cells)}, "
                f"and if it is one, {setting(Role.SAMPLE, row_place(sheet, last_row))}",
            )
        elif above >= _FEWEST_TO_ASK:
            account.warn(str(sheet.error(first, f"{finding}, but is taken as a sample")))


def _footer(data: list[Datum], numbered_rows: set[int]) -> _Footer | None:
    """The longest run of last rows that each give another statistic of all before them."""
    if len(data) < 3 or data[-1].row.row.number in numbered_rows:
        return None
    column = data[-1].column
    if not all(datum.column is column and _DECIMAL.fullmatch(datum.text) for datum in data):
        return None
    texts = [datum.text.replace(",", ".") for datum in data]
    values = list(map(float, texts))
    digits = list(map(_last_digit, texts))
    for count in range(min(_MOST_ROWS, len(data) - 2), 0, -1):
        if data[-count].row.row.number in numbered_rows:
            continue
        samples = values[:-count]
        statistics = _statistics(samples)
        names: list[str] = []
        chance = 1.0
        for value, digit in zip(values[-count:], digits[-count:], strict=True):
            name = _match(value, min(digit, 1), statistics, taken=names)
            if not name:
                break
            names.append(name)
            chance *= _chance(value, digit, name, statistics, finest=min(digits[:-count]))
        if len(names) == count and ("mean" in names or _MAIN.issuperset(names)):
            return _Footer(data[-count:], names, chance)
    return None


def _statistics(samples: list[float]) -> dict[str, float]:
    count = len(samples)
    mean = fmean(samples)
    squares = math.fsum((sample - mean) ** 2 for sample in samples)
    deviation = math.sqrt(squares / (count - 1))
    return {
        "mean": mean,
        "sum": mean * count,
        "SD": deviation,
        "standard error": deviation / math.sqrt(count),
        "SD of the population": math.sqrt(squares / count),
        "median": median(samples),
        "minimum": min(samples),
        "maximum": max(samples),
        "count": count,
    }


def _match(value: float, digit: float, statistics: Mapping[str, float], taken: list[str]) -> str:
    for name, exact in statistics.items():
        is_close = abs(value - exact) <= digit / 2 + 1e-9 * abs(exact)
        if is_close and name not in taken:
            return name
    return ""


def _chance(
    value: float, digit: float, name: str, statistics: Mapping[str, float], finest: float
) -> float:
    if name not in _MAIN or not statistics["SD"]:
        return 1.0
    chance = min(min(digit, finest) / statistics["SD"], 1)
    if math.isclose(value, statistics[name], rel_tol=1e-9):  # with nothing rounded away
        chance /= statistics["count"]
    is_outside = not statistics["minimum"] <= value <= statistics["maximum"]
    if is_outside and name != "mean" and digit <= abs(value) / 2:
        chance *= _ODD
    return chance * (_ODD if digit < finest else 1)


def _last_digit(text: str) -> float:
    """0.01 for "1.15", and 10 for "840"."""
    whole, _, decimals = text.partition(".")
    if len(decimals) == 4:  # a workbook's 1.234 has a further zero, so as not to be thousands
        decimals = decimals.removesuffix("0")
    if decimals:
        return 10.0 ** -len(decimals)
    return 10.0 ** (len(whole) - len(whole.rstrip("0"))) if int(whole) else 1.0

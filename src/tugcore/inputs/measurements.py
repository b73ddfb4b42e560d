"""Tables of measured quantities. docs/fitting.md shows the layouts."""

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.exact.names import EXACT_QUANTITIES
from tugcore.inputs.sheets import Sheet, is_missing, keyword, read_sheet, split_heading
from tugcore.inputs.units import unit_of
from tugcore.model.camera import SIMULATED_QUANTITIES
from tugcore.model.checks import finite, instance, positive

MEASURABLE = (*SIMULATED_QUANTITIES, *(name for name in EXACT_QUANTITIES if name != "motility"))
SIGNED = ("net_velocity", "mean_velocity", "attachment_distance")
UNNAMED = "data"
_HEADINGS = {
    "condition": ("condition", "genotype", "sample", "strain", "group"),
    "quantity": ("quantity", "observable", "measurement", "measure"),
    "direction": ("direction",),
    "value": ("value", "mean"),
    "error": ("error", "stderr", "std_error", "standard_error", "se", "sem", "sd", "uncertainty"),
    "unit": ("unit", "units"),
    "note": ("note", "notes", "comment", "comments", "source", "reference", "n", "date"),
}
_ROLES = {word: role for role, words in _HEADINGS.items() for word in words}
_BY_WORDS = {frozenset(name.split("_")): name for name in MEASURABLE}


class Measurement(NamedTuple):
    """A measured value in tugcore's units, with its standard error if that is known."""

    value: float
    error: float | None = None


class _Entry(NamedTuple):
    condition: str
    quantity: str
    value: str
    unit: str
    error: str = ""
    error_unit: str = ""


def read_measurements(path: str | PathLike[str]) -> dict[str, dict[str, Measurement]]:
    """Read a CSV, TSV or xlsx file into {condition: {quantity: (value, error)}}.

    A table without conditions has the single condition "data". Missing values are left out.
    """
    instance("path", path, str | PathLike, "a file name")
    sheet = read_sheet(
        Path(path), _score, "the columns quantity and value, or one for each quantity"
    )
    with sheet.at(sheet.header_row):
        layout = _Layout(sheet)
    found: dict[str, dict[str, Measurement]] = {}
    spelling: dict[str, str] = {}
    condition = UNNAMED
    for number, cells in sheet.rows:
        with sheet.at(number):
            condition = (
                layout.cell(cells, "condition").rstrip(".") or condition
            )  # as under a merged cell
            for entry in layout.entries(cells, condition):
                quantity = quantity_named(entry.quantity)
                if is_missing(entry.value):
                    continue
                name = spelling.setdefault(entry.condition.casefold(), entry.condition)
                if quantity in found.setdefault(name, {}):
                    raise InputError(f"{quantity} of {name!r} is given twice; keep one value")
                found[name][quantity] = _measurement(sheet, quantity, entry)
    if not found:
        raise InputError(f"{sheet.path}: every value is missing; fill in at least one")
    return found


def quantity_named(text: str) -> str:
    """The quantity that a name means, whatever its letter case and the order of its words."""
    if name := _BY_WORDS.get(frozenset(keyword(text).split("_"))):
        return name
    raise InputError(f"unknown quantity {text!r}; {suggest(keyword(text), MEASURABLE)}")


def checked_measurement(quantity: str, value: float, error: float | None) -> Measurement:
    value = finite(quantity, value)
    if value < 0 and quantity not in SIGNED:
        if not quantity.endswith("_minus") or unit_of(quantity) in ("s", ""):
            raise InputError(f"{quantity} is negative; only the minus direction may have a sign")
        value = -value
    if value == 0:
        raise InputError(f"{quantity} is 0, so it has no relative error; mark it as missing")
    return Measurement(value, None if error is None else positive("the error", error))


def _score(cells: list[str]) -> int:
    words = [split_heading(cell)[0] for cell in cells]
    roles = {_ROLES[word] for word in words if word in _ROLES}
    quantities = sum(frozenset(word.split("_")) in _BY_WORDS for word in words)
    has_numbers = any(re.match(r"[+-]?[.,]?\d", cell) for cell in cells)
    if "quantity" in roles and len(cells) > 1:
        return 100 + len(roles)
    return 0 if has_numbers or not quantities else quantities + len(roles)


class _Layout:
    """What each column holds. Columns without a role are quantities, or else conditions."""

    def __init__(self, sheet: Sheet) -> None:
        self.header = header = sheet.header
        self.headings = [split_heading(cell) for cell in header]
        self.columns: dict[str, int] = {}
        self.others, remarks = [], []
        for column, (word, _) in enumerate(self.headings):
            role = _ROLES.get(word)
            if role is None and sheet.holds_remarks(column):
                remarks.append(column)
            elif role is None:
                self.others += [column] if word else []
            elif self.columns.setdefault(role, column) != column and role != "note":
                raise InputError(f"two columns give the {role}; keep one")
        # Words in the first column name the conditions, whatever its heading.
        if 0 in remarks and ("value" in self.columns or "quantity" not in self.columns):
            self.columns.setdefault("condition", 0)
        if "quantity" not in self.columns:
            for column in self.others:
                quantity_named(self.headings[column][0])
        elif self.others and self.columns.keys() & {"value", "condition"}:
            word = self.headings[self.others[0]][0]
            raise InputError(
                f"unknown column {header[self.others[0]]!r}; {suggest(word, _HEADINGS)} "
                "(a column headed 'note' is ignored)"
            )
        if "error" in self.columns and "value" not in self.columns:
            raise InputError("an error column needs a value column; or write 0.84 ± 0.05")

    def cell(self, cells: list[str], role: str) -> str:
        return cells[self.columns[role]] if role in self.columns else ""

    def entries(self, cells: list[str], condition: str) -> Iterator[_Entry]:
        if "quantity" not in self.columns:
            for column in self.others:
                quantity, unit = self.headings[column]
                yield _Entry(condition, quantity, cells[column], unit)
            return
        quantity, unit = split_heading(self.cell(cells, "quantity"))
        if (
            not quantity
            and not any(cells[c] for c in self.others)
            and not self.cell(cells, "value")
        ):
            return
        quantity = f"{quantity}_{keyword(self.cell(cells, 'direction'))}".strip("_")
        unit = unit if is_missing(self.cell(cells, "unit")) else self.cell(cells, "unit")
        if "value" in self.columns:
            unit = unit or self.headings[self.columns["value"]][1]
            error_unit = self.headings[self.columns["error"]][1] if "error" in self.columns else ""
            value, error = self.cell(cells, "value"), self.cell(cells, "error")
            yield _Entry(condition, quantity, value, unit, error, error_unit)
        for column in self.others:
            yield _Entry(self.header[column], quantity, cells[column], unit)


def _measurement(sheet: Sheet, quantity: str, entry: _Entry) -> Measurement:
    value, *attached = re.split(r"\s*(?:±|\+/-|\+-)\s*", entry.value, maxsplit=1)
    if attached and not is_missing(entry.error):
        raise InputError(f"the error is given twice, in {entry.value!r} and its column; keep one")
    error = attached[0] if attached else entry.error
    error_unit = "" if attached else entry.error_unit
    relative = error.endswith("%") or error_unit == "%"
    # In "840 ± 50 nm", and in "840 nm ± 50", the one unit serves both numbers.
    written = _unit_in(value) or (_unit_in(error) if attached and not relative else "")
    given = written or entry.unit
    number = sheet.number(value, unit_of(quantity), given)
    if is_missing(error):
        return checked_measurement(quantity, number, None)
    error = error.removeprefix("±").strip()
    if relative:
        return checked_measurement(quantity, number, abs(number) * sheet.number(error, "", "%"))
    spread = sheet.number(error, unit_of(quantity), error_unit or given)
    return checked_measurement(quantity, number, spread)


def _unit_in(cell: str) -> str:
    return re.sub(r"^[+-]?[\d.,]*([eE][+-]?\d+)?\s*", "", cell)

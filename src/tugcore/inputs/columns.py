"""Tables whose columns are numbers: the points of a sweep, and a measured law."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path

from tugcore.errors import InputError, suggest
from tugcore.inputs.cells import Cell, Numbers, Row, Sheet, keyword
from tugcore.inputs.sheets import read_sheets
from tugcore.inputs.units import conversion, is_unit, scaled, unit_of
from tugcore.model.camera import CAMERA_SETTINGS
from tugcore.model.cargo import PARAMETERS, TIED

SWEEP_AXES = (*PARAMETERS, *TIED, *(f"camera.{name}" for name in CAMERA_SETTINGS))
_IGNORED = ("note", "notes", "comment", "comments")


def read_sweep_points(path: Path) -> dict[str, list[float]]:
    """One column for each swept parameter, one row a point."""
    return _read_columns(path, {keyword(name): name for name in SWEEP_AXES}, "parameter names")


def read_unbinding_table(path: Path) -> list[tuple[float, float]]:
    return _read_law(path, "unbinding_rate", "rate")


def read_velocity_table(path: Path) -> list[tuple[float, float]]:
    return _read_law(path, "velocity", "speed")


def _read_law(path: Path, name: str, other_name: str) -> list[tuple[float, float]]:
    names = {"force": "force", "load": "force", name: name, other_name: name}
    columns = _read_columns(path, names, f"the columns force and {name}")
    if len(columns) < 2:
        raise InputError(f"{path}: needs both columns, force and {name}")
    return list(zip(columns["force"], columns[name], strict=True))


def _read_columns(path: Path, names: Mapping[str, str], expected: str) -> dict[str, list[float]]:
    def known(row: Row) -> int:
        return sum(_heading(cell.text)[0] in names for cell in row)

    sheets = read_sheets(path, lambda text: _heading(text)[0] in names, warnings.warn)
    tops = [(sheet, k) for sheet in sheets for k, row in enumerate(sheet.rows[:50]) if known(row)]
    if not tops:
        raise InputError(f"{path}: found no heading row; it needs {expected}")
    sheet, top = max(tops, key=lambda found: known(found[0].rows[found[1]]))
    heading = sheet.rows[top]
    rows = [r for r in sheet.rows[top + 1 :] if [c.text for c in r] != [c.text for c in heading]]
    units = [""] * len(heading)
    if rows and all(is_unit(text) or not text for text in _bare(rows[0])):
        units = _bare(rows.pop(0))
    if not rows:
        raise sheet.error(heading[0], "no rows below the heading; add some")
    for row in rows:
        sheet.check_width(heading, row)
    numbers = Numbers(cell for row in rows for cell in row)
    values: dict[str, list[float]] = {}
    unused = [f"sheet {other.name!r}" for other in sheets if other is not sheet]
    for head, below, *cells in zip(heading, units, *rows, strict=True):
        word, unit = _heading(head.text)
        if unit and below and unit != below:
            raise sheet.error(head, f"has the units {unit} and {below}; keep one")
        unit = unit or below
        if word not in names:
            if word and word not in _IGNORED and any(c.is_number or is_unit(c.text) for c in cells):
                raise sheet.error(
                    head, f"unknown column {head.text!r}; {suggest(word, names.values())}"
                )
            if word not in _IGNORED and any(cell.text for cell in cells):
                unused.append(f"column {head.letters} {head.text!r}")
        elif (name := names[word]) in values:
            raise sheet.error(head, f"two columns give {name}; keep one")
        else:
            values[name] = [_number(sheet, numbers, cell, name, unit) for cell in cells]
    if unused:
        warnings.warn(f"{path}: not used: {', '.join(unused)}", stacklevel=3)
    return values


def _bare(row: Row) -> list[str]:
    return [cell.text.strip("()[] ") for cell in row]


def _heading(text: str) -> tuple[str, str]:
    """The keyword and the unit of a heading such as "Force [pN]"."""
    match = re.fullmatch(r"(.+?)\s*[(\[](?![+-][)\]])([^()\[\]]*)[)\]]", text)
    return (keyword(match[1]), match[2]) if match else (keyword(text), "")


def _number(sheet: Sheet, numbers: Numbers, cell: Cell, name: str, unit: str) -> float:
    with sheet.at(cell):
        if cell.is_missing:
            raise InputError(f"{name} is missing; fill it in or delete the row")
        number, written = numbers.split(cell.text)
        return scaled(number, conversion(written.strip("*") or unit, unit_of(name)))

"""Tables whose columns are numbers: the points of a sweep, and a measured unbinding law."""

from collections.abc import Mapping
from pathlib import Path

from tugcore.errors import InputError, suggest
from tugcore.inputs.sheets import is_missing, keyword, read_sheet, split_heading
from tugcore.inputs.units import unit_of
from tugcore.model.camera import CAMERA_SETTINGS
from tugcore.model.cargo import PARAMETERS, TIED

AXES = (*PARAMETERS, *TIED, *(f"camera.{name}" for name in CAMERA_SETTINGS))
_IGNORED = ("note", "notes", "comment", "comments")


def read_points(path: Path) -> dict[str, list[float]]:
    """One column for each swept parameter, one row a point."""
    return _read_columns(path, {keyword(name): name for name in AXES}, "parameter names")


def read_unbinding_table(path: Path) -> list[tuple[float, float]]:
    names = {"force": "force", "load": "force", "rate": "rate", "unbinding_rate": "rate"}
    columns = _read_columns(path, names, "the columns force and unbinding_rate")
    if len(columns) < 2:
        raise InputError(f"{path}: needs both columns, force and unbinding_rate")
    return list(zip(columns["force"], columns["rate"], strict=True))


def _read_columns(path: Path, names: Mapping[str, str], expected: str) -> dict[str, list[float]]:
    sheet = read_sheet(
        path, lambda cells: sum(split_heading(c)[0] in names for c in cells), expected
    )
    wanted: dict[str, tuple[int, str]] = {}
    with sheet.at(sheet.header_row):
        for column, cell in enumerate(sheet.header):
            word, unit = split_heading(cell)
            if not word or word in _IGNORED or (word not in names and sheet.holds_remarks(column)):
                continue
            if word not in names:
                raise InputError(f"unknown column {cell!r}; {suggest(word, names.values())}")
            if names[word] in wanted:
                raise InputError(f"two columns give {names[word]}; keep one")
            wanted[names[word]] = column, unit
    values: dict[str, list[float]] = {name: [] for name in wanted}
    for number, cells in sheet.rows:
        with sheet.at(number):
            for name, (column, unit) in wanted.items():
                if is_missing(cells[column]):
                    raise InputError(f"{name} is missing; fill it in or delete the row")
                values[name].append(sheet.number(cells[column], unit_of(name), unit))
    return values

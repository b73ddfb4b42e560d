"""Tables whose columns are numbers: the points of a sweep, and a measured law."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.inputs.account import Account, OtherKindError, Part
from tugcore.inputs.captions import Captions, read_captions
from tugcore.inputs.cells import Cell, Row, Sheet
from tugcore.inputs.delimited import ROWS_TO_JUDGE
from tugcore.inputs.headings import keyword, read_heading
from tugcore.inputs.numbers import Numbers, is_number
from tugcore.inputs.sheets import read_sheets
from tugcore.inputs.vocabulary import Role, role_of, statistic_in
from tugcore.model.camera import CAMERA_SETTINGS
from tugcore.model.cargo import PARAMETERS, RATIOS, TEAMS, TIED, Cargo, parameter_names, ratio_names
from tugcore.model.species import ALL_OF_ANY
from tugcore.units import conversion, is_camera_unit, is_unit, measures, scaled, unit_of

NAME = "name"  # of a point
_NAMING = ("name", "label", "id", "point")
_NO_NAMES = ("plus", "minus", "cargo", "load_sharing")  # these would seem to choose the physics
_FORCE = {"force": "force", "load": "force", "load_force": "force"}

_NO_UNIT = ("", "-")  # in a row of units


class Kind(NamedTuple):
    name: str
    needs: str  # its headings, in words
    names: Mapping[str, str]  # what each heading's keyword stands for


def sweep_axes(cargos: Iterable[Cargo] = ()) -> list[str]:
    """Those of every cargo, and those that the species of these add."""
    names = [*PARAMETERS, *TIED]
    names += [f"{owner}.{ratio}" for ratio in RATIOS for owner in (*TEAMS, "both")]
    for cargo in cargos:
        names += [*parameter_names(cargo), *ratio_names(cargo)]
    names += [*(f"camera.{name}" for name in CAMERA_SETTINGS), "trap.stiffness"]
    return list(dict.fromkeys(names))


def _points_of(cargos: Iterable[Cargo]) -> Kind:
    names = {keyword(name): name for name in sweep_axes(cargos)}
    return Kind("the points of a sweep", "parameter names", names)


SWEEP_POINTS = _points_of(cargos=())
UNBINDING_LAW = Kind(
    "an unbinding_table",
    "the columns force and unbinding_rate",
    _FORCE | dict.fromkeys(["unbinding_rate", "rate", "detachment_rate"], "unbinding_rate"),
)
VELOCITY_LAW = Kind(
    "a velocity_table",
    "the columns force and velocity",
    _FORCE | dict.fromkeys(["velocity", "speed", "mean_velocity"], "velocity"),
)


def points_of_any_cargo(path: Path) -> Kind:
    """With no config to name the species, the file's own headings do: kin2.stall_force, n_kin2."""
    of_a_species = "|".join([*ALL_OF_ANY, *RATIOS])
    parameter = re.compile(rf"[\w-]+\.({of_a_species})\b")
    number = re.compile(r"n_[\w-]+")
    names: dict[str, str] = {}
    for sheet in read_sheets(path, lambda text: bool(parameter.match(text.lower())), Account()):
        for row in sheet.rows[:ROWS_TO_JUDGE]:
            texts = [text.lower() for text in row.texts]
            found = [match[0] for text in texts if (match := parameter.match(text))]
            if found or any(keyword(text) in SWEEP_POINTS.names for text in texts):
                found += filter(number.fullmatch, texts)
            names |= {keyword(name): name for name in found}
    return SWEEP_POINTS._replace(names={**names, **SWEEP_POINTS.names})


def read_sweep_points(path: Path, cargos: Iterable[Cargo] = ()) -> dict[str, list[Any]]:
    """One column for each swept parameter, and NAME if the points have names."""
    return _with_warnings(path, _points_of(cargos))


def read_unbinding_table(path: Path) -> list[tuple[float, float]]:
    columns = _with_warnings(path, UNBINDING_LAW)
    return list(zip(columns["force"], columns["unbinding_rate"], strict=True))


def read_velocity_table(path: Path) -> list[tuple[float, float]]:
    columns = _with_warnings(path, VELOCITY_LAW)
    return list(zip(columns["force"], columns["velocity"], strict=True))


def read_columns(path: Path, kind: Kind, account: Account) -> dict[str, list[Any]]:
    """Each known column's numbers, in tugcore's units."""
    sheets = read_sheets(path, lambda text: read_heading(text).word in kind.names, account)
    sheet, heading = _find_heading(path, sheets, kind)
    account.kind = kind.name
    table = _HeadedRows(sheet, heading)
    values: dict[str, list[Any]] = {}
    unused = [f"sheet {other.name!r}" for other in sheets if other is not sheet]
    for column in range(max(len(row.texts) for row in [heading, *table.rows])):
        head = heading.cell(column)
        name = kind.names.get(read_heading(head.text).word)
        if name in values:
            raise sheet.error(head, f"two columns give {name}; keep one")
        if name:
            unit = table.unit(head, name)
            account.parts.append(Part(f"column {head.letters}", head.text, name, unit))
            values[name] = [table.number(row.cell(column), name, unit) for row in table.rows]
        elif kind.name == SWEEP_POINTS.name and column == table.naming_column(heading):
            account.parts.append(Part(f"column {head.letters}", head.text, NAME))
            values[NAME] = [row.text(column) for row in table.rows]
        elif table.is_lost(head, kind):
            account.parts.append(Part(f"column {head.letters}", head.text, "left out"))
            unused.append(f"column {head.letters} {head.text!r}")
    if unused:
        account.warn(f"{path}: not used: {', '.join(unused)}")
    return values


def _with_warnings(path: Path, kind: Kind) -> dict[str, list[Any]]:
    account = Account()
    columns = read_columns(path, kind, account)
    account.give_warnings(stacklevel=3)
    return columns


def _find_heading(path: Path, sheets: list[Sheet], kind: Kind) -> tuple[Sheet, Row]:
    """Of the first rows, the one that names the most."""

    def named(row: Row) -> int:
        return len({kind.names.get(read_heading(text).word) for text in row.texts} - {None})

    tops = [(sheet, row) for sheet in sheets for row in sheet.rows[:ROWS_TO_JUDGE]]
    tops += [(sheet, row) for sheet in sheets for row in sheet.comments[:ROWS_TO_JUDGE]]
    found = max(tops, key=lambda top: named(top[1]), default=None)
    if not found or named(found[1]) < (1 if kind.name == SWEEP_POINTS.name else 2):
        raise OtherKindError(f"{path}: found no heading row; it needs {kind.needs}")
    return found


class _HeadedRows:
    """The rows below a heading, with what the text around them says."""

    def __init__(self, sheet: Sheet, heading: Row) -> None:
        self.sheet = sheet
        titles = [row for row in sheet.rows if row.number < heading.number]
        below = [row for row in sheet.rows if row.number > heading.number]
        self.rows = [row for row in below if row.texts != heading.texts]
        self._units = Row(0, [])
        if self.rows and all(is_unit(text) or text in _NO_UNIT for text in self.rows[0].texts):
            self._units = self.rows.pop(0)
        footnotes = []
        while self.rows and self.rows[-1].is_banner() and " " in self.rows[-1].texts[0]:
            footnotes.append(self.rows.pop())
        if not self.rows:
            raise sheet.error(heading.cell(0), "no rows below the heading; add some")
        sheet.check_width(heading, self.rows)
        self._numbers = Numbers(text for row in self.rows for text in row.texts)
        around = [row for row in (*titles, *sheet.comments, *footnotes) if row is not heading]
        self._captions: Captions = read_captions(row.joined() for row in around)
        for word, cell in self._captions.rescalings.items():
            raise sheet.error(cell, f"it says {word!r}; give plain values, or reword this line")

    def unit(self, head: Cell, name: str) -> str:
        """The heading's, that of the row below it, or else the one that a title states."""
        own = read_heading(head.text).unit
        below = self._units.text(head.column).strip("()[] ")
        if below in _NO_UNIT:
            below = ""
        if own and below and own != below:
            raise self.sheet.error(head, f"has the units {own} and {below}; keep one")
        if own or below or not unit_of(name):
            return own or below
        mentioned = self._captions.units | self._captions.stated_units
        fitting = [u for u in mentioned if measures(u, unit_of(name)) or is_camera_unit(u)]
        if len(fitting) > 1:
            either = " or ".join(fitting)
            raise self.sheet.error(head, f"is {name} in {either}? Add its unit to the heading")
        return fitting[0] if fitting else ""

    def number(self, cell: Cell, name: str, unit: str) -> float:
        with self.sheet.at(cell):
            if cell.is_missing:
                raise InputError(f"{name} is missing; fill it in or delete the row")
            number, written = self._numbers.split(cell.text)
            if written.startswith("±"):  # a law needs no errors, but their unit serves both
                written = self._numbers.split(written[1:].strip())[1]
            return scaled(number, conversion(written.strip("*") or unit, unit_of(name)))

    def naming_column(self, heading: Row) -> int | None:
        """The one that is headed as names, or else the first that holds mostly words."""
        words = [read_heading(text).word for text in heading.texts]
        headed = [column for column, word in enumerate(words) if word in _NAMING]
        of_words = [
            column
            for column, word in enumerate(words)
            if word not in (*SWEEP_POINTS.names, *_NO_NAMES)
            and role_of(heading.text(column)) not in (Role.NOTE, Role.INDEX)
            and 2 * sum(_is_word(row.text(column)) for row in self.rows) > len(self.rows)
        ]
        return next(iter([*headed, *of_words]), None)

    def is_lost(self, head: Cell, kind: Kind) -> bool:
        """Whether a column of no known name holds anything. Numbers may be a misspelt one."""
        word = read_heading(head.text).word
        texts = [row.texts[head.column] for row in self.rows if head.column < len(row.texts)]
        if role_of(head.text) == Role.NOTE:
            return False
        is_statistic = statistic_in(word) not in ("", "mean") or head.text == "±"
        if word and not is_statistic and any(is_number(text) or is_unit(text) for text in texts):
            hint = suggest(word, kind.names.values())
            raise self.sheet.error(head, f"unknown column {head.text!r}; {hint}")
        return any(texts)


def _is_word(text: str) -> bool:
    return bool(text) and not is_number(text) and not is_unit(text)

"""The heading of a table of traces, and the role of each column."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.inputs.account import Account, OtherKindError, Part
from tugcore.inputs.cells import Row
from tugcore.inputs.choices import IGNORE, Choice, setting
from tugcore.inputs.headings import Heading, keyword, read_heading
from tugcore.inputs.numbers import is_missing, is_number
from tugcore.inputs.units import is_unit, measures
from tugcore.traces.reading.signals import along_microtubule
from tugcore.tracks.labels import CONDITION, REPLICATE, WORDS

TIME, FORCE, POSITION, TRACE = "time", "force", "position", "trace"
NAMING = (TRACE, REPLICATE, CONDITION)
ROLES = (TIME, FORCE, POSITION, *NAMING, IGNORE)
_WORDS = {
    TIME: re.compile(r"t|(?:\w+_)?time(?:stamp)?(?:_?\d+)?|seconds"),
    TRACE: re.compile(r"(?:trace|bead|recording|sweep)(?:_id|_name|_number|_no)?"),
    REPLICATE: re.compile("|".join(WORDS[REPLICATE])),
    CONDITION: re.compile("|".join(WORDS[CONDITION])),
    FORCE: re.compile(r"f[xyz]?(?:_?\d+)?|f_[xyz]|(?:\w+_)?force\w*"),
    POSITION: re.compile(r"[xyz](?:_?\d+)?|(?:\w+_)?(?:position|pos|displacement)\w*"),
}
_UNITS = {TIME: "s", FORCE: "pN", POSITION: "µm"}
_COUNTERS = ("", "sample", "index", "frame", "unnamed_0")  # of the samples, where they are numbers
_LONGEST_SHOWN = 5  # headings in a message


class Column(NamedTuple):
    place: int
    heading: Heading
    role: str


class Layout(NamedTuple):
    first_row: int
    columns: list[Column]  # those that are used

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]


def is_known(text: str) -> bool:
    return bool(_role_of(read_heading(text)))


def layout_of(
    head: Sequence[Row], choices: Sequence[Choice], plus_end: str, account: Account
) -> Layout:
    above, first = _split(head)
    headings = _headings(above, width=max(len(row.texts) for row in head if row >= first))
    roles = [_role_of(heading) for heading in headings]
    _apply(choices, headings, roles, first)
    columns = list(map(Column, range(len(roles)), headings, roles))
    signal = FORCE if FORCE in roles else POSITION
    signals = [column for column in columns if column.role == signal]
    if not signals:
        seen = ", ".join(repr(each.text) for each in headings[:_LONGEST_SHOWN] if each.text)
        raise OtherKindError(
            f"has no column of forces or positions{f' among {seen}' if seen else ''}; name it, "
            f"as in {setting(FORCE, 'column B')}"
        )
    if not any(choice.role == signal for choice in choices):
        words = [column.heading.word for column in signals]
        signals = [signals[place] for place in along_microtubule(words, plus_end, account)]
    used = [column for column in columns if column in signals or column.role in (TIME, *NAMING)]
    for column in columns:
        role = column.role if column in used else "not used"
        letters = first.cell(column.place).letters
        account.parts.append(
            Part(f"column {letters}", column.heading.text, role, column.heading.unit)
        )
        if not column.role and column.heading.word not in _COUNTERS:
            account.warn(
                f"{column.heading.text!r} is left out; if it is a trace, add "
                f"{setting(signal, column.heading.text)}, or else list it under {IGNORE}"
            )
    return Layout(first.number, used)


def _split(head: Sequence[Row]) -> tuple[list[Row], Row]:
    """The rows above the numbers, and the first of those. A line of settings has numbers too."""
    headed = [place for place, row in enumerate(head) if _is_heading(row)]
    start = headed[-1] if headed else 0
    for place in range(start, len(head)):
        cells = [text for text in head[place].texts if not is_missing(text)]
        if any(map(is_number, cells)) and not cells[0].startswith("#"):
            return list(head[start:place]), head[place]
    raise OtherKindError("holds no samples; export the trace with a row for each")


def _is_heading(row: Row) -> bool:
    cells = [text for text in row.texts if text]
    return not any(map(is_number, cells)) and any(
        _role_of(read_heading(text)) in (FORCE, POSITION, TIME) for text in cells
    )


def _headings(above: Sequence[Row], width: int) -> list[Heading]:
    """A row of units may stand below the heading."""
    if not above:
        return [Heading("", "", "")] * width
    top = above[0] if _is_heading(above[0]) else above[-1]
    found = []
    for place in range(max(width, len(top.texts))):
        heading = read_heading(top.text(place))
        units = [row.text(place).strip("()[] ") for row in above if row.number > top.number]
        found.append(heading._replace(unit=heading.unit or next(filter(None, units), "")))
    return found


def _role_of(heading: Heading) -> str:
    by_unit = next((role for role, unit in _UNITS.items() if measures(heading.unit, unit)), "")
    if by_unit in (FORCE, POSITION) or heading.word in _COUNTERS:
        return by_unit
    by_word = next((role for role, words in _WORDS.items() if words.fullmatch(heading.word)), "")
    return by_word if by_unit == TIME or not is_unit(heading.unit) else ""


def _apply(
    choices: Sequence[Choice], headings: Sequence[Heading], roles: list[str], first: Row
) -> None:
    """A role that the user gives is no other column's."""
    given = {choice.role for choice in choices} - {IGNORE}
    if POSITION in given:
        given.add(FORCE)
    roles[:] = [IGNORE if role in given else role for role in roles]
    for choice in choices:
        if choice.is_place and choice.column is None:
            continue
        places = [
            place
            for place, heading in enumerate(headings)
            if place == choice.column
            or keyword(choice.text) in (keyword(heading.text), heading.word)
        ]
        if not places:
            texts = [heading.text for heading in headings if heading.text]
            hint = suggest(choice.text, texts) if texts else f"it has {len(first.texts)} columns"
            raise InputError(f"columns: has no {choice.text!r}; {hint}")
        for place in places:
            roles[place] = choice.role

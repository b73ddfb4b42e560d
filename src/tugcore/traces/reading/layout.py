"""The heading of a table of traces, and the role of each column."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.experiments.labels import CONDITION, REPLICATE, WORDS
from tugcore.inputs.account import Account, OtherKindError, Part
from tugcore.inputs.cells import Row
from tugcore.inputs.choices import IGNORE, Choice, setting
from tugcore.inputs.headings import Heading, keyword, read_heading
from tugcore.inputs.numbers import is_missing, is_number
from tugcore.inputs.preambles import with_commented_heading
from tugcore.traces.options import DIRECTIONS, STIFFNESS
from tugcore.traces.reading.signals import axis_of, main_axis, on_axis
from tugcore.units import is_unit, measures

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
# They count the samples, or `read_traces` wrote them, so nothing is lost without them.
_IDLE = ("", "sample", "index", "frame", "unnamed_0", STIFFNESS)
_NO_BEAD = re.compile(
    r"stage|piezo|set_?point|target|command|mirror|aod|(?:^|_)trap_?\d?_(?:[xyz]_)?(?:pos|cent)"
)
_COPY = re.compile(r"filt|smooth|low_?pass|averag|median|decimat|down_?sampl|fit(?:ted)?(?:_|$)")
# Elsewhere, N counts and m may be minutes.
BASE_UNITS = {"N": ("pN", 1e12), "m": ("µm", 1e6)}
_LONGEST_SHOWN = 5  # headings in a message


class Column(NamedTuple):
    place: int
    heading: Heading
    role: str


class Layout(NamedTuple):
    first_row: int
    columns: list[Column]  # those that are used
    partners: dict[int, Column]  # by a signal's place, the same bead's other axis

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]


def is_known(text: str) -> bool:
    return bool(_role_of(read_heading(text)))


def layout_of(
    head: Sequence[Row], choices: Sequence[Choice], plus_end: Any, account: Account
) -> Layout:
    above, first = _split(with_commented_heading(head))
    headings = _headings(above, width=max(len(row.texts) for row in head if row >= first))
    roles = [_role_of(heading) for heading in headings]
    _apply(choices, headings, roles, first)
    columns = list(map(Column, range(len(roles)), headings, roles))
    is_chosen = any(choice.role in (FORCE, POSITION) for choice in choices)
    of_beads = columns if is_chosen else _of_beads(columns, account)
    signal = FORCE if any(column.role == FORCE for column in of_beads) else POSITION
    signals = [column for column in of_beads if column.role == signal]
    if not signals:
        seen = ", ".join(repr(each.text) for each in headings[:_LONGEST_SHOWN] if each.text)
        raise OtherKindError(
            f"has no column of forces or positions{f' among {seen}' if seen else ''}; name it, "
            f"as in {setting(FORCE, 'column B')}"
        )
    partners: dict[int, Column] = {}
    if not (is_chosen and plus_end in DIRECTIONS):
        signals, partners = _by_axis(signals, main_axis(plus_end))
    used = [column for column in columns if column in signals or column.role in (TIME, *NAMING)]
    for column in columns:
        role = column.role if column in used else "not used"
        if column in partners.values():
            role = "its other axis"
        letters = first.cell(column.place).letters
        account.parts.append(
            Part(f"column {letters}", column.heading.text, role, column.heading.unit)
        )
        if not column.role and column.heading.word not in _IDLE:
            account.warn(
                f"{column.heading.text!r} is left out; if it is a trace, add "
                f"{setting(signal, column.heading.text)}, or else list it under {IGNORE}"
            )
    return Layout(first.number, used, partners)


def _of_beads(columns: Sequence[Column], account: Account) -> list[Column]:
    """Without stages and setpoints, and without filtered copies if the raw signal is there."""
    signals = [column for column in columns if column.role in (FORCE, POSITION)]
    moved = [column for column in signals if _NO_BEAD.search(column.heading.word)]
    beads = [column for column in signals if column not in moved]
    raw = [column for column in beads if not _COPY.search(column.heading.word)]
    kept = [each for each in beads if each in raw or all(each.role != one.role for one in raw)]
    for column in signals:
        if column not in kept and all(one.role == column.role for one in kept):
            what = "no bead" if column in moved else "a filtered copy"
            account.warn(
                f"{column.heading.text!r} seems to be {what}, and is left out; to read it, add "
                + setting(column.role, column.heading.text)
            )
    return kept


def _by_axis(signals: list[Column], axis: str) -> tuple[list[Column], dict[int, Column]]:
    """Those on this axis, and their partners. If the file has a single axis, that is it."""
    if len({axis_of(each.heading.word) for each in signals} - {""}) < 2:
        return signals, {}
    by_word = {each.heading.word: each for each in signals}
    along = [each for each in signals if axis_of(each.heading.word) in ("", axis)]
    partners = {}
    for column in along:
        word = on_axis(column.heading.word, "y" if axis == "x" else "x")
        if word != column.heading.word and word in by_word:
            partners[column.place] = by_word[word]
    return along, partners


def _split(head: Sequence[Row]) -> tuple[list[Row], Row]:
    """The rows above the numbers, and the first of those. A line of settings has numbers too."""
    headed = [place for place, row in enumerate(head) if _is_heading(row)]
    headed = headed or [
        place
        for place, (row, below) in enumerate(pairwise(head))
        if place and not any(map(is_number, row.texts)) and all(map(is_number, below.texts))
    ]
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
    given, _ = BASE_UNITS.get(heading.unit, (heading.unit, 1))
    by_unit = next((role for role, unit in _UNITS.items() if measures(given, unit)), "")
    if by_unit in (FORCE, POSITION) or heading.word in _IDLE:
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

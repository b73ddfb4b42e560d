"""The role of each column of a table of tracks, from its first rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from tugcore.errors import InputError, suggest
from tugcore.experiments.labels import CONDITION, REPLICATE, WORDS
from tugcore.inputs.account import OtherKindError
from tugcore.inputs.cells import Row, letters_of
from tugcore.inputs.choices import IGNORE, UNNAMED_HEADING, Choice, setting
from tugcore.inputs.headings import Heading, read_heading
from tugcore.inputs.numbers import is_bare_number, is_missing, is_number
from tugcore.tracks.points import AXES
from tugcore.tracks.reading.formats import (
    ANNOTATIONS,
    FORMATS,
    KYMOLYZER,
    KYMOLYZER_HEADINGS,
    KYMOLYZER_IMAGE,
    KYMOLYZER_NAME,
    MARKS,
    PLAIN,
    Format,
)
from tugcore.units import is_camera_unit, is_unit, measures

SHEET = "sheet"  # stands for the sheets' names, as if they were a column
_ROW_NUMBERS = ("", "unnamed_0", "index")
_ENOUGH = 3  # known headings, which no title has
_KNOWN = {
    word
    for kind in FORMATS
    for words in (*kind.columns.values(), *kind.fallbacks.values())
    for word in words.split()
}
_ROLE_OF = {word: role for role, words in PLAIN.columns.items() for word in words.split()}
_ROLE_OF |= {"position": "x", "": "x"}
_TRACK = (
    "track|trajectory|traj|trace|particle|cargo|vesicle|molecule|object|puncta|punctum|spot|"
    "kymograph"
)
# As in "X1", "Track 2" or "Track 2 y", where each track has columns of its own.
_NUMBERED = re.compile(rf"(?:^|_)(?:{_TRACK})_?(?:\d+|[a-z](?![a-z]))_?|_?\d+$")
_FRACTION = re.compile(r"[.,]0*+[1-9]\d*+$")
_RENAMED = re.compile(r"\.\d+$")  # by pandas, where a heading recurs

Places = dict[str, list[int]]


@dataclass
class Layout:
    format: Format
    headings: list[Heading]
    titles: list[Row]  # the lines above the heading, and any between it and the data
    first_row: int
    sample: list[Row]  # the first rows of data
    places: Places = field(default_factory=dict)  # the columns of each role
    chosen: set[int] = field(default_factory=set)  # those whose role the user gave
    in_pixels: Places = field(default_factory=dict)  # those that repeat a role's, uncalibrated

    def parts(self) -> list[dict[str, int]]:
        """Tracks may stand side by side. Each part has a column for each role but the labels."""
        own = {role: ks for role, ks in self.places.items() if ks and role not in (*WORDS, IGNORE)}
        return [
            {role: ks[part if len(ks) > 1 else 0] for role, ks in own.items()}
            for part in range(len(own["x"]))
        ]

    def name_of(self, place: int) -> str:
        """As `columns` takes it."""
        return self.headings[place].text or f"column {letters_of(place)}"


def is_known(text: str, choices: Sequence[Choice]) -> bool:
    heading = read_heading(text)
    if heading.word in _KNOWN or _numbered_role(heading):
        return True
    return any(heading.text == read_heading(choice.text).text for choice in choices)


def find_layout(head: list[Row], choices: Sequence[Choice], file_name: str) -> Layout:
    layout = _from_headings(head, choices, file_name)
    layout.places = _by_keyword(layout)
    for role in WORDS:
        taken = {k for other, ks in layout.places.items() if other != "group" for k in ks}
        named = [k for k, h in enumerate(layout.headings) if h.word in WORDS[role]]
        layout.places[role] = layout.places.get(role, []) + [k for k in named if k not in taken]
    _choose(layout, choices)
    _settle_units(layout)
    _check_complete(layout)
    _settle_doubles(layout)
    return layout


def _from_headings(head: list[Row], choices: Sequence[Choice], file_name: str) -> Layout:
    if not head:
        raise OtherKindError("is empty; export the tracks again")
    scores = [sum(is_known(text, choices) for text in row.texts if text) for row in head]
    top = next((k for k, score in enumerate(scores) if score >= _ENOUGH), scores.index(max(scores)))
    first = next((k for k, row in enumerate(head) if _is_data(row)), len(head))
    if not max(scores) and first < len(head):
        top = first - 1
    if top < 0:
        width = max(len(row.texts) for row in head)
        is_kymolyzer = re.search(KYMOLYZER_NAME, file_name) and width == len(KYMOLYZER_HEADINGS)
        texts = KYMOLYZER_HEADINGS if is_kymolyzer else [""] * width
        kind = PLAIN
        if is_kymolyzer:
            goes_by_image = any(c.role in (*AXES, IGNORE) and c.row is None for c in choices)
            kind = KYMOLYZER_IMAGE if goes_by_image else KYMOLYZER
        return Layout(kind, list(map(read_heading, texts)), [], head[0].number, head)

    headings = [
        read_heading(_RENAMED.sub("", t))._replace(text=read_heading(t).text)
        for t in head[top].texts
    ]
    first = next((k for k in range(top + 1, len(head)) if _is_data(head[k])), len(head))
    titles = head[:top]
    for row in head[top + 1 : first]:
        if row.is_banner() and not is_unit(row.texts[0]):
            titles.append(row)
        _take_units(headings, row)
    sample = head[first:]
    if any(len(row.texts) > head[top].typed_width and _is_data(row) for row in sample):
        raise InputError(
            "rows have more cells than headings; quote decimal commas, or add the heading"
        )
    width = max((len(row.texts) for row in sample if _is_data(row)), default=0)
    headings += [read_heading("")] * (width - len(headings))
    kind = next(kind for kind in FORMATS if _is_of_format(headings, kind))
    if kind.hides_units:
        headings = [h._replace(unit="") if is_camera_unit(h.unit) else h for h in headings]
    first_row = sample[0].number if sample else head[-1].number + 1
    return Layout(kind, headings, titles, first_row, sample)


def _is_of_format(headings: list[Heading], kind: Format) -> bool:
    texts = {"", *(heading.text.casefold() for heading in headings)}
    words = {heading.word for heading in headings}
    return words.issuperset(kind.marks.split()) and kind.heading in texts


def _is_data(row: Row) -> bool:
    """A row of units may have a number of its own, if it was saved again with an index."""
    numbers = sum(map(is_number, row.texts))
    has_words = any(not is_missing(text) and not is_number(text) for text in row.texts[1:])
    is_numbered_text = numbers == 1 and row.texts[0].isdigit() and has_words and len(row.texts) > 3
    return numbers > 0 and not is_numbered_text and not row.texts[0].startswith("# ")


def _take_units(headings: list[Heading], row: Row) -> None:
    """In a row that has any known unit, each text is one."""
    has_units = any(is_unit(text) or is_camera_unit(text) for text in row.texts if text != "Frame")
    for k, text in enumerate(row.texts[: len(headings)]):
        is_in_brackets = text[:1] in ("(", "[") and text[-1:] in (")", "]")
        if is_in_brackets or (has_units and not is_missing(text) and not is_number(text)):
            headings[k] = headings[k]._replace(unit=text.strip("()[] ") or "unknown")


def _numbered_role(heading: Heading) -> str | None:
    rest = _NUMBERED.sub("", heading.word, count=1)
    return _ROLE_OF.get(rest) if rest != heading.word and not heading.word.isdigit() else None


def _by_keyword(layout: Layout) -> Places:
    def having(words: str) -> list[int]:
        return [k for k, heading in enumerate(layout.headings) if heading.word in words.split()]

    kind = layout.format
    places = {
        role: having(words) or having(kind.fallbacks.get(role, ""))
        for role, words in kind.columns.items()
    }
    if not places["x"]:
        for k, heading in enumerate(layout.headings):
            role = _numbered_role(heading)
            if role:
                places[role] = [*places.get(role, []), k]
    places["unit"] = having("unit")[:1]
    return places | {role: having(mark.words)[:1] for role, mark in MARKS.items()}


def _choose(layout: Layout, choices: Sequence[Choice]) -> None:
    chosen: Places = {}
    for choice in choices:
        if choice.row is None and choice.text != SHEET and not choice.text.startswith("sheet "):
            chosen[choice.role] = chosen.get(choice.role, []) + _columns_of(choice, layout)
    layout.chosen = {k for ks in chosen.values() for k in ks}
    places = {r: [k for k in ks if k not in layout.chosen] for r, ks in layout.places.items()}
    if REPLICATE in chosen:  # the others still tell its movies apart
        chosen[REPLICATE] += places[REPLICATE]
    if "frame" in chosen:
        places["order"] = []
    layout.places = places | chosen


def _columns_of(choice: Choice, layout: Layout) -> list[int]:
    texts = [heading.text for heading in layout.headings]
    wanted = read_heading(choice.text).text
    found = [k for k, text in enumerate(texts) if text == wanted]
    found = found or [k for k, text in enumerate(texts) if text.casefold() == wanted.casefold()]
    if not found and choice.column is not None and choice.column < len(texts):
        return [choice.column]
    if not found:
        hint = suggest(choice.text, filter(None, texts))
        raise OtherKindError(f"columns: there is no {choice.text!r}; {hint}")
    return found


def _settle_units(layout: Layout) -> None:
    """A time in frames is a frame. Of pixels beside calibrated values, those are taken."""
    places = layout.places
    unit = {k: heading.unit for k, heading in enumerate(layout.headings)}
    counted = [
        k for k in places.get("time", []) if is_camera_unit(unit[k] or _bare_time(layout, k))
    ]
    if layout.chosen.intersection(counted) and not _are_whole(layout, counted):
        for k in counted:  # the user knows better than the heading
            layout.headings[k] = layout.headings[k]._replace(unit="s")
    elif counted:
        layout.in_pixels["time"] = counted
        places["time"] = [k for k in places["time"] if k not in counted]
        places["frame"] = places.get("frame") or counted
    for role in (*AXES, "time"):
        for is_preferred in (is_unit, is_camera_unit):
            preferred = [k for k in places.get(role, []) if is_preferred(unit[k])]
            if preferred and not layout.chosen.intersection(places[role]):
                is_wide = len(preferred) > 1 and len(preferred) < len(places[role])
                twins = [k for k in places[role] if k not in preferred and is_camera_unit(unit[k])]
                layout.in_pixels.setdefault(role, twins)
                places[role] = places[role] if is_wide and role == "time" else preferred
                break


def _are_whole(layout: Layout, places: list[int]) -> bool:
    texts = (row.text(k) for row in layout.sample for k in places)
    return not any(_FRACTION.search(text) for text in texts if is_bare_number(text))


def _bare_time(layout: Layout, place: int) -> str:
    is_renamed = place in layout.chosen and layout.headings[place].word != "time"
    return "" if is_renamed else layout.format.bare_time


def _check_complete(layout: Layout) -> None:
    places = layout.places
    has_clock = any(places.get(role) for role in ("time", "frame", "order"))
    if places.get("x") and has_clock:
        return
    lacking = "time" if places.get("x") else "x"
    if not (has_clock or places.get("track")):
        lacking = "track"
    among = ", ".join(repr(layout.name_of(k)[:20]) for k in range(min(len(layout.headings), 12)))
    message = f"found no {lacking} column among {among}; name it, as in "
    message += setting(lacking, _only_column_for(lacking, layout))
    if lacking != "track":
        message += ", or list one for each track if those stand side by side"
    raise InputError(message) if places.get("x") else OtherKindError(message)


def _only_column_for(role: str, layout: Layout) -> str:
    """A refusal names only the one unused column of numbers, and only if its unit fits."""
    unused = unused_numbers(layout)
    unit = {"x": "µm", "time": "s"}.get(role)
    if unit and len(unused) == 1 and measures(layout.headings[unused[0]].unit, unit):
        return layout.name_of(unused[0])
    return UNNAMED_HEADING


def _settle_doubles(layout: Layout) -> None:
    """A role has one column, or one for each of several tracks side by side."""
    places = layout.places
    words = {k: heading.word for k, heading in enumerate(layout.headings)}

    def are_copies(ks: list[int]) -> bool:
        is_same = all(len({row.text(k) for k in ks}) == 1 for row in layout.sample)
        return is_same and len({words[k] for k in ks}) == 1

    if are_copies(places["x"]):
        places["x"] = places["x"][:1]
    xs = places["x"]
    are_tracks = len({words[k] for k in xs}) == 1 or all(
        _numbered_role(layout.headings[k]) for k in xs
    )
    parts = len(xs) if are_tracks or layout.chosen.issuperset(xs) else 1
    for role, found in places.items():
        if role in (CONDITION, REPLICATE, IGNORE) or len(found) in (0, 1, parts):
            continue
        if not are_copies(found):
            either = " or ".join(repr(layout.name_of(k)) for k in found[:5])
            is_unique = len({layout.name_of(k) for k in found}) == len(found)
            first = layout.name_of(found[0]) if is_unique else f"column {letters_of(found[0])}"
            raise InputError(f"is the {role} {either}? Say so, as in {setting(role, first)}")
        places[role] = found[:1]


def unknown_columns(layout: Layout) -> list[int]:
    """Those without a role that may hold text, or may number tracks where no column does."""
    taken = {k for ks in layout.places.values() for k in ks}
    known = ANNOTATIONS.union(layout.format.harmless.split())
    found = []
    for k, heading in enumerate(layout.headings):
        if k in taken or _NUMBERED.sub("", heading.word) in known:
            continue
        texts = [row.text(k) for row in layout.sample if not is_missing(row.text(k))]
        may_be_text = not texts or not all(map(is_bare_number, texts))
        if may_be_text or not layout.places.get("track"):
            found.append(k)
    return found


def unused_numbers(layout: Layout) -> list[int]:
    """The columns of numbers without a role. A first one without a heading only counts rows."""
    taken = {
        k for places in (layout.places, layout.in_pixels) for ks in places.values() for k in ks
    }
    found = []
    for k, heading in enumerate(layout.headings):
        texts = [row.text(k) for row in layout.sample if not is_missing(row.text(k))]
        has_numbers = 2 * sum(map(is_number, texts)) > len(texts)
        if has_numbers and k not in taken and (k or heading.word not in _ROW_NUMBERS):
            found.append(k)
    return found

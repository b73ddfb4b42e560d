"""Tracks from a table. Trackers differ mostly in their column names, which FORMATS lists."""

import csv
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError, suggest
from tugcore.inputs.cells import keyword
from tugcore.inputs.sheets import SEPARATORS
from tugcore.inputs.text import encoding_of
from tugcore.inputs.units import is_unit, tidy
from tugcore.tracks.labels import CONDITION, REPLICATE, WORDS, Warn, joined, tidy_labels
from tugcore.tracks.points import AXES, Points, stated

_HEAD_LINES = 50
_BLANK = ["", "None", "NA", "NaN", "nan", "n/a", "N/A", "#N/A", "null", "-"]


class Format(NamedTuple):
    name: str
    marks: str  # headings that must all be there
    columns: dict[str, str]  # for each role, the headings that may give it
    bare_time: str = ""  # the unit of a time column that names none


_POSITION = {axis: f"position_{axis}" for axis in AXES}
_XYZ = {axis: axis for axis in AXES}
FORMATS = (
    Format(
        "TrackMate",
        "track_id position_x position_t",
        {"track": "track_id", "frame": "frame", "time": "position_t", **_POSITION},
    ),
    Format(
        "Imaris",
        "trackid position_x time",
        {
            "track": "trackid",
            "frame": "time_index",
            "time": "time",
            **_POSITION,
        },
        "frame",
    ),
    Format(
        "MTrackJ",
        "tid pid x",
        {"track": "tid", "order": "pid", "time": "t", "group": "cid", **_XYZ},
    ),
    Format(
        "pylake",
        "track_index coordinate position",
        {"track": "track_index", "time": "time", "x": "position"},
    ),
    Format(
        "pylake",
        "track_index coordinate",
        {"track": "track_index", "time": "time", "x": "coordinate"},
    ),
    Format("MOSAIC", "trajectory frame x m0", {"track": "trajectory", "frame": "frame", **_XYZ}),
    Format(
        "Manual Tracking",
        "x y distance pixel_value",
        {"track": "track track_n", "frame": "slice slice_n", **_XYZ},
    ),
    Format("trackpy", "x mass frame", {"track": "particle track_id", "frame": "frame", **_XYZ}),
    Format(
        "a plain table",
        "",
        {
            "track": "track track_id trackid track_n track_no track_number "
            "track_index tid trajectory "
            "trajectory_id traj traj_id particle particle_id pid index_path path path_id molecule "
            "object object_id cargo vesicle ?id",
            "frame": "frame frames frame_number frame_no frame_index frame_id slice slice_n",
            "time": "t time times timestamp position_t",
            **{
                a: f"{a} pos_{a} {a}_pos position_{a} {a}_position {a}_coord centroid_{a}"
                for a in AXES
            },
        }
        | {"x": "x pos_x x_pos position_x x_position x_coord centroid_x ?position"},
        "s",
    ),
)
ROLES = ("track", "frame", "time", *AXES, "group", REPLICATE, CONDITION)


class _Heading(NamedTuple):
    text: str
    word: str
    unit: str


def _heading(text: object) -> _Heading:
    plain = tidy(str(text)).lstrip("# ").replace("°", "")
    if found := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", plain):
        return _Heading(plain, keyword(found[1]), found[2].strip() or "unknown")
    found = re.fullmatch(r"(.+?)[ _/,]+([^ _]+)", plain)
    if found and (is_unit(found[2]) or found[2].lower() in ("px", "pix", "pixel", "pixels")):
        return _Heading(plain, keyword(found[1]), found[2])
    return _Heading(plain, keyword(plain), "")


def _match(
    headings: Sequence[_Heading], chosen: Mapping[str, str]
) -> tuple[Format, dict[str, int]]:
    """The format, and the column of each role."""
    words, texts = {h.word for h in headings}, [h.text for h in headings]
    kind = next(kind for kind in FORMATS if words >= set(kind.marks.split()))
    places: dict[str, list[int]] = {}
    for role, names in kind.columns.items():
        for wanted in ([n for n in names.split() if n[0] != "?"], re.findall(r"\?(\w+)", names)):
            places[role] = places.get(role) or [
                k for k, h in enumerate(headings) if h.word in wanted
            ]
    for role, name in chosen.items():
        if _heading(name).text not in texts:
            raise InputError(f"columns: there is no {name!r}; {suggest(name, texts)}")
        place = texts.index(_heading(name).text)
        places = {other: [k for k in ks if k != place] for other, ks in places.items()} | {
            role: [place]
        }
    for k in list(places.get("time", ())):
        if (headings[k].unit or kind.bare_time).lower().rstrip("s") in ("frame", "pixel"):
            places["time"].remove(k)
            places["frame"] = places.get("frame") or [k]
    for role in (*AXES, "time"):  # of pixels beside calibrated values, take those
        calibrated = [k for k in places.get(role, ()) if is_unit(headings[k].unit)]
        places[role] = calibrated[:1] if len(calibrated) == 1 else places.get(role, [])
    for role, found in places.items():
        if len(found) > 1:
            either = " or ".join(repr(texts[k]) for k in found)
            raise InputError(
                f"is the {role} {either}? Say so, as in columns: {{{role}: {texts[found[0]]}}}"
            )
    return kind, {role: found[0] for role, found in places.items() if found}


def _label_places(headings: Sequence[_Heading], places: Mapping[str, int]) -> dict[str, list[int]]:
    """The columns that may name a point's replicate, and those that name its condition."""
    taken = {place for role, place in places.items() if role != "group"}
    found = {
        role: [k for k, heading in enumerate(headings) if heading.word in words and k not in taken]
        for role, words in WORDS.items()
    }
    if REPLICATE in places:
        found[REPLICATE].insert(0, places[REPLICATE])
    if CONDITION in places:
        found[CONDITION] = [places[CONDITION]]
    return found


def _lacking(places: Mapping[str, int]) -> list[str]:
    has_clock = places.keys() & {"time", "frame", "order"}
    return [role for role in ("track", "x") if role not in places] + ["time"] * (not has_clock)


def _find_heading(rows: Sequence[Sequence[object]], chosen: Mapping[str, str]) -> int:
    known = {
        name.lstrip("?")
        for kind in FORMATS
        for names in kind.columns.values()
        for name in names.split()
    }
    known |= {_heading(name).word for name in chosen.values()}
    scores = [sum(_heading(cell).word in known for cell in row) for row in rows]
    complete = [k for k, score in enumerate(scores) if score >= 3]
    return complete[0] if complete else int(np.argmax(scores))


class _Top(NamedTuple):
    """The first rows of a text table."""

    encoding: str
    separator: str
    rows: list[list[str]]
    heading_row: int


def may_name_conditions(head: bytes, chosen: Mapping[str, str]) -> bool:
    """Whether a text table that begins so has a column of conditions."""
    top = _top_of(head, chosen)
    words = {_heading(cell).word for cell in top.rows[top.heading_row]}
    return CONDITION in chosen or not words.isdisjoint(WORDS[CONDITION])


def _top_of(head: bytes, chosen: Mapping[str, str]) -> _Top:
    encoding = encoding_of(head.rpartition(b"\n")[0] or head)  # not half a letter
    lines = head.decode(encoding, errors="replace").splitlines()[:_HEAD_LINES] or [""]

    def split(separator: str) -> list[list[str]]:
        texts = [line.strip() if separator == " " else line for line in lines]
        return [
            next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
            for text in texts
        ]

    def score(separator: str) -> int:
        row = split(separator)[_find_heading(split(separator), chosen)]
        return sum(_heading(cell).word.isidentifier() and len(cell) < 40 for cell in row) * (
            len(row) > 2
        )

    separator = max(SEPARATORS, key=score)
    rows = split(separator := separator if score(separator) else " ")
    return _Top(encoding, separator, rows, _find_heading(rows, chosen))


def read_text_table(path: Path, head: bytes, chosen: Mapping[str, str], warn: Warn) -> Points:
    encoding, separator, rows, top = _top_of(head, chosen)
    headings, first = _with_units(rows, top)
    kind, wanted = _checked(headings, chosen)
    labels = {k for places in _label_places(headings, wanted).values() for k in places}
    texts = labels | {wanted[role] for role in ("track", "group", "unit") if role in wanted}
    used = sorted({*wanted.values(), *labels})
    has_commas = separator != "," and any(
        re.fullmatch(r"-?\d+,\d+", c) for r in rows[first:] for c in r
    )
    if any(any(row[len(headings) :]) for row in rows[first:]):
        raise InputError(
            "rows have more cells than headings; quote decimal commas, or add the heading"
        )
    try:
        table = pd.read_csv(
            path,
            sep=r"\s+" if separator == " " else separator,
            header=None,
            names=range(max(map(len, rows[top:]))),
            usecols=used,
            index_col=False,
            skiprows=first,
            skip_blank_lines=False,
            skipinitialspace=True,
            decimal="," if has_commas else ".",
            encoding=encoding,
            encoding_errors="replace",
            dtype=dict.fromkeys(texts, "category"),
            na_values={k: [""] if k in labels else _BLANK for k in used},  # "None" is a treatment
            keep_default_na=False,
        )
    except (pd.errors.ParserError, ValueError) as error:
        raise InputError(
            f"unreadable below row {first} ({str(error).strip()}); export it again"
        ) from None
    table.index += first + 1
    return _labelled_points(kind, headings, wanted, lambda k: table[k], warn)


def read_rows(rows: list[list[Any]], chosen: Mapping[str, str], warn: Warn) -> Points:
    """A sheet of a workbook."""
    headings, first = _with_units(rows, _find_heading(rows[:_HEAD_LINES], chosen))
    frame = pd.DataFrame(rows[first:], index=range(first + 1, len(rows) + 1))
    kind, places = _checked(headings, chosen)
    valued = [k for role, k in places.items() if role not in WORDS]
    frame[valued] = frame[valued].replace(_BLANK, None)
    return _labelled_points(kind, headings, places, lambda k: frame[k], warn)


def read_frame(frame: pd.DataFrame, chosen: Mapping[str, str], warn: Warn) -> Points:
    named = [name for name in frame.index.names if name and name not in frame.columns]
    frame = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    headings = [_heading(name) for name in frame.columns]
    kind, places = _checked(headings, chosen)
    return _labelled_points(kind, headings, places, lambda k: frame.iloc[:, k], warn)


def _labelled_points(
    kind: Format,
    headings: list[_Heading],
    places: Mapping[str, int],
    column: Callable[[int], pd.Series],
    warn: Warn,
) -> Points:
    """The points with their labels. Rows that differ in any label are never one track."""
    valued = {role: (k, column(k)) for role, k in places.items() if role not in WORDS}
    points = _points(kind, headings, valued)
    table = points.table

    def name_of(k: int) -> str:
        if REPLICATE in places:
            return REPLICATE if k == places[REPLICATE] else f"column {headings[k].text}"
        return REPLICATE if headings[k].word == REPLICATE else headings[k].text

    labels = {
        role: tidy_labels({name_of(k): column(k) for k in found}, table, warn)
        for role, found in _label_places(headings, places).items()
    }
    points.conditions = labels[CONDITION]
    points.replicates = labels[REPLICATE]
    parting = [label for each in (CONDITION, REPLICATE) for label in labels[each].values()]
    parting = [label for label in parting if label.nunique() > 1]
    if "group" in table:
        with_group = [table["group"]]
        for label in parting:
            if label.groupby(table["group"], observed=True).nunique().max() > 1:
                with_group.append(label)
        parting = with_group
    if parting:
        table["group"] = joined(parting, separator="/")
    return points


def _with_units(rows: Sequence[Sequence[str]], top: int) -> tuple[list[_Heading], int]:
    """The headings, with the units of any row below them, and the first row of data."""
    headings, first = [_heading(cell) for cell in rows[top]], top + 1
    while first < len(rows) and not any(
        re.fullmatch(r"[+-]?[\d.,]+([eE].*)?", c.strip()) for c in rows[first]
    ):
        for k, cell in enumerate(rows[first][: len(headings)]):
            if re.fullmatch(r"[(\[].*[)\]]|pixels?|px|frames?", cell.strip()) or is_unit(cell):
                headings[k] = headings[k]._replace(unit=cell.strip("()[] ") or "unknown")
        first += 1
    return headings, first


def _checked(headings: list[_Heading], chosen: Mapping[str, str]) -> tuple[Format, dict[str, int]]:
    kind, places = _match(headings, chosen)
    if lacking := _lacking(places):
        among = ", ".join(repr(h.text[:20]) for h in headings[:12])
        raise InputError(
            f"found no {lacking[0]} column among {among}; name it, "
            f"as in columns: {{{lacking[0]}: ...}}"
        )
    words = [heading.word for heading in headings]
    return kind, places | ({"unit": words.index("unit")} if "unit" in words else {})


def _points(
    kind: Format, headings: list[_Heading], found: Mapping[str, tuple[int, pd.Series]]
) -> Points:
    table = pd.DataFrame({role: column for role, (_, column) in found.items()})
    table = table[table.notna().any(axis=1)]
    is_heading = table["track"].isin(
        [headings[found["track"][0]].text]
    )  # of files joined end to end
    if is_heading.any():
        raise InputError(
            f"row {is_heading.idxmax()} repeats the heading; keep the files apart, and list them"
        )
    table = table[table["track"].notna()]
    for role in table.columns.difference(["track", "group", "unit"]):
        numbers = pd.to_numeric(table[role], errors="coerce").astype(float)
        if (wrong := table[role].notna() & ~np.isfinite(numbers)).any():
            row = wrong.idxmax()
            text = f"{headings[found[role][0]].text} is {str(table.at[row, role])!r}"
            raise InputError(f"row {row}: {text}, not a number; mend it or leave it empty")
        table[role] = numbers
    units = {role: headings[k].unit for role, (k, _) in found.items()}
    in_column = list(table.pop("unit").dropna().unique()) if "unit" in table else []
    if len(in_column) > 1:
        raise InputError(
            f"its unit column holds both {in_column[0]} and {in_column[1]}; split the file"
        )
    length = stated(units["x"] or str(min(in_column, default="")), "µm")
    for axis in (axis for axis in AXES[1:] if units.get(axis) and axis in table):
        if (own := stated(units[axis], "µm")) != length and table[axis].any():
            if not (own and length):
                raise InputError(f"x and {axis} have different units; give both in µm")
            table[axis] *= own / length
    points = Points(kind.name, table, length, stated(units.get("time") or kind.bare_time, "s"))
    if "order" in table:  # numbers the points, and so serves only where the times state nothing
        order = table.pop("order")
        if not ("time" in table and table["time"].any()):
            table["frame"] = order
    return points

"""What the text in and around a table of tracks says, which is applied, doubted or refused."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import CONDITION, REPLICATE, Warn, as_text
from tugcore.inputs.captions import read_captions
from tugcore.inputs.cells import Cell
from tugcore.inputs.choices import IGNORE, setting
from tugcore.inputs.numbers import is_missing, is_number
from tugcore.inputs.vocabulary import hides_conditions, without_numbering
from tugcore.tracks.reading.labels import changes_with_each_frame
from tugcore.tracks.reading.layout import SHEET
from tugcore.units import is_camera_unit, measures

# Such a line's unit is not that of the columns, as in "pixel size in nm: 107".
_OF_THE_SETUP = re.compile(r"(?i)\b(size|width|calibrat\w+|interval|exposure|precision|noise)\b")
_ORIENTATION = re.compile(r"(?i)\b(left|right|top|bottom)(wards?)?\b")
_TRACK_COUNT = re.compile(
    r"(?i)\btracks 1 to (\d{1,9})\b|(?<![\w.])(\d{1,9}) (?:tracks|trajectories)\b"
    r"|\bnumber of (?:tracks|trajectories)\W{1,4}(\d{1,9})\b"
)
_LEAST_STRETCH = 2  # rows in which a column that numbers tracks keeps its value, on average


def unit_in_titles(titles: Sequence[Cell], unit: str) -> str:
    """The multiple of µm or of s that the titles state, or "frame"; empty if they state none."""
    captions = read_captions(cell for cell in titles if not _OF_THE_SETUP.search(cell.text))
    of_camera = "frame" if unit == "s" else "p"
    stated = {
        given: cell
        for given, cell in captions.stated_units.items()
        if measures(given, unit) or (is_camera_unit(given) and given.lower().startswith(of_camera))
    }
    if len(stated) > 1:
        row = next(iter(stated.values())).row
        raise InputError(
            f"row {row}: are the numbers in {' or in '.join(stated)}? Add the unit to their "
            f"heading, or add {setting(IGNORE, f'row {row}')}"
        )
    return next(iter(stated), "")


def check_titles(titles: Sequence[Cell], tracks: int, warn: Warn) -> None:
    """Only what puts the numbers themselves in question stops the read."""
    captions = read_captions(titles)
    for word, cell in captions.rescalings.items():
        if word.lower() != "relative":  # to an origin, which does no harm
            raise InputError(
                f"row {cell.row}: it says {word!r}, but tracks need plain positions; if it is not "
                f"about them, add {setting(IGNORE, f'row {cell.row}')}"
            )
    for cell in captions.directions.values():
        if _ORIENTATION.search(cell.text):
            warn(f"row {cell.row} says which way the cargos go; set plus_end to match")
    counts = [(cell, _TRACK_COUNT.search(cell.text)) for cell in titles]
    stated = [(cell, int("".join(found.groups("")))) for cell, found in counts if found]
    is_in_blocks = any(re.match(r"Tracks \d+ to", cell.text) for cell in titles[1:])
    if stated and all(count != tracks for _, count in stated) and not is_in_blocks:
        cell, count = stated[0]
        warn(
            f"row {cell.row} states {count} tracks, but there are {tracks}; check that none is lost"
        )


def check_names_of_tracks(names: Sequence[str], warn: Warn) -> None:
    """As for tracks that are named WT 1, WT 2 and KO 1."""
    if hides_conditions(set(names)):
        listed = ", ".join(map(repr, list(dict.fromkeys(names))[:4]))
        warn(
            f"its tracks' names ({listed}) may hold conditions, but are pooled; "
            "give each condition a file or a column"
        )


def check_unknown_columns(
    columns: Mapping[str, pd.Series], points: pd.DataFrame, has_ids: bool, warn: Warn
) -> None:
    """Rows that differ in a column of text are pooled only with a word.

    It stops the read if it may tell two tracks apart, which would otherwise be joined.
    """
    for name, whole_column in columns.items():
        column = whole_column.loc[points.index]
        if not _may_part(column, points, has_ids):
            continue
        first, second = column.astype(object).fillna("").unique()[:2]
        differ = f"its rows differ in {name!r} ({first!r}, {second!r})"
        if not has_ids and name != SHEET:
            raise InputError(
                f"{differ}; if those are tracks, add {setting('track', name)}, or else give it "
                f"the role {CONDITION}, {REPLICATE} or {IGNORE}"
            )
        mend = (
            f"if those are conditions, add {setting(CONDITION, name)}, or else give it the role "
            f"{REPLICATE} or {IGNORE}"
        )
        if name == SHEET or _parts_tracks(column, points):
            raise InputError(f"{differ}; {mend}")
        warn(f"{differ}, but are pooled; {mend}")


def _parts_tracks(column: pd.Series, points: pd.DataFrame) -> bool:
    """Whether an id recurs in one frame, but under another of these labels."""
    moments = points.filter(["group", "track", "frame", "time"])
    return moments.assign(label=column).duplicated().sum() < moments.duplicated().sum()


def _may_part(column: pd.Series, points: pd.DataFrame, has_ids: bool) -> bool:
    if column.dtype.kind in "iuf" and has_ids:
        return False
    count = column.nunique()
    if count == 0 or count == len(column):
        return False
    text = as_text(column)
    names = [name for name in text.cat.categories if not is_missing(name)]
    if all(map(is_number, names)):
        is_whole = all(map(str.isdigit, names))
        return (
            not has_ids
            and is_whole
            and 1 < count <= len(column) / _LEAST_STRETCH
            and _in_stretches(text)
        )
    if len(names) + text.isna().any() < 2 or changes_with_each_frame(text, points):
        return False
    pairs = len(points[["track"]].assign(name=text).drop_duplicates())
    names_tracks = pairs == len(names) == points["track"].nunique()
    return not (names_tracks and len(set(map(without_numbering, names))) == 1)


def _in_stretches(text: pd.Series) -> bool:
    """Whether each value fills one stretch of rows, as a track's number would."""
    return int((text.cat.codes.diff() != 0).sum()) == text.nunique()

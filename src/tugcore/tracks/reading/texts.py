"""What the text in and around a table of tracks says, which is applied or stops the read."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from tugcore.errors import InputError
from tugcore.inputs.captions import read_captions
from tugcore.inputs.cells import Cell
from tugcore.inputs.choices import IGNORE, setting
from tugcore.inputs.numbers import is_missing, is_number
from tugcore.inputs.units import is_camera_unit, measures
from tugcore.inputs.vocabulary import hides_conditions, without_numbering
from tugcore.tracks.labels import CONDITION, REPLICATE, as_text, changes_with_each_frame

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


def check_titles(titles: Sequence[Cell], tracks: int) -> None:
    captions = read_captions(titles)
    doubts = [
        (cell, f"it says {word!r}, but tracks need plain positions; if it is not about them,")
        for word, cell in captions.rescalings.items()
        if word.lower() != "relative"  # to an origin, which does no harm
    ]
    doubts += [
        (cell, "it says which way the cargos go; set plus_end to match, and")
        for cell in captions.directions.values()
        if _ORIENTATION.search(cell.text)
    ]
    counts = [(cell, _TRACK_COUNT.search(cell.text)) for cell in titles]
    stated = [(cell, int("".join(found.groups("")))) for cell, found in counts if found]
    is_in_blocks = any(re.match(r"Tracks \d+ to", cell.text) for cell in titles[1:])
    if stated and all(count != tracks for _, count in stated) and not is_in_blocks:
        cell, count = stated[0]
        doubts.append((cell, f"it states {count} tracks, but there are {tracks}; if none is lost,"))
    for cell, doubt in doubts:
        raise InputError(f"row {cell.row}: {doubt} add {setting(IGNORE, f'row {cell.row}')}")


def check_names_of_tracks(names: Sequence[str], mend: str) -> None:
    """Tracks that are named WT 1, WT 2 and KO 1 are not pooled."""
    if hides_conditions(set(names)):
        listed = ", ".join(map(repr, list(dict.fromkeys(names))[:4]))
        raise InputError(
            f"its tracks' names ({listed}) may hold conditions; give each condition a file "
            f"or a column, or to pool them, add {mend}"
        )


def check_unknown_columns(
    columns: Mapping[str, pd.Series], points: pd.DataFrame, has_ids: bool
) -> None:
    """Rows that differ in a column of text are never pooled, unless it names points or tracks."""
    for name, column in columns.items():
        if _may_part(column.loc[points.index], points, has_ids):
            first, second = column.loc[points.index].fillna("").astype(object).unique()[:2]
            roles = f"{REPLICATE} or {IGNORE}" if has_ids else f"track, {REPLICATE} or {IGNORE}"
            raise InputError(
                f"its rows differ in {name!r} ({first!r}, {second!r}); if those are conditions, "
                f"add {setting(CONDITION, name)}, or else give it the role {roles}"
            )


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

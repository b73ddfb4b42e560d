"""The role of each row of a table of tracks: a point, a text, a sum, or an untracked spot."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import CONDITION, REPLICATE, as_text
from tugcore.inputs.account import Account, Part
from tugcore.inputs.cells import Cell, cell_text
from tugcore.inputs.choices import IGNORE, setting
from tugcore.inputs.headings import read_heading
from tugcore.inputs.numbers import is_missing, is_number
from tugcore.inputs.vocabulary import statistic_in
from tugcore.tracks.reading.formats import MARKS
from tugcore.tracks.reading.layout import Layout

_NO_TRACK = ("ø", "untracked", "unassigned")
_MOST_TEXT_ROWS = 100_000


@dataclass
class TextRows:
    """What the rows without any number are."""

    titles: list[Cell] = field(default_factory=list)
    section_starts: list[int] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)  # all of them
    end: float = np.inf  # the row where another table begins


def read_text_rows(body: pd.DataFrame, has_number: pd.Series, layout: Layout) -> TextRows:
    """Without a column of tracks, a title or a repeated heading begins the next track."""
    found = TextRows()
    last_point = has_number[has_number].index.max()
    candidates = body[~has_number].dropna(how="all")
    if len(candidates) > _MOST_TEXT_ROWS:
        return found
    track_places = layout.places.get("track", [])
    ids = set()
    if len(candidates) and track_places:
        ids = set(map(cell_text, body.loc[has_number, track_places[0]].unique()))
    x = layout.places["x"][0]
    for row, *values in candidates.astype(object).where(candidates.notna(), None).itertuples():
        texts = dict(zip(body.columns, map(cell_text, values), strict=True))
        words = [text for text in texts.values() if not is_missing(text) and not is_number(text)]
        is_heading = layout.headings[x].text in (texts[x], read_heading(texts[x]).text)
        if not words or ids.intersection(texts[k] for k in track_places):
            continue  # a point without a position
        found.rows.append(row)
        if is_heading and track_places:
            raise InputError(
                f"row {row} repeats the heading; keep the files apart and list them, "
                f"or if their tracks are numbered through, add {setting(IGNORE, f'row {row}')}"
            )
        if len(words) > 2 and not is_heading:
            found.end = row
            break
        if not is_heading:
            found.titles.append(Cell(", ".join(words), row, 0))
        if row < last_point and not words[0].startswith("#"):
            if track_places:
                raise InputError(
                    f"row {row}: {words[0]!r} stands among the points; if it names a condition or "
                    f"a cell, give those a column, or else add {setting(IGNORE, f'row {row}')}"
                )
            found.section_starts.append(row)
    return found


def tracked_rows(table: pd.DataFrame, layout: Layout, account: Account) -> pd.DataFrame:
    """Without the rows that show no cargo. An id on a track's first row holds for all its rows."""
    ids = as_text(table["track"])
    is_given = ids.notna().to_numpy()
    on_first_rows = is_given[:1].all() and not (is_given[1:] & is_given[:-1]).any()
    if on_first_rows and not layout.format.lists_untracked:
        ids = ids.ffill()

    names = ids.cat.categories
    negative = [name for name in names if name.startswith("-") and name[1:].isdigit()]
    no_track = [name for name in names if is_missing(name) or name.lower() in _NO_TRACK]
    is_untracked = ids.isna() | ids.isin(no_track + (negative if negative == ["-1"] else []))
    is_sum = _names_a_statistic(ids)
    for place in (*layout.places[CONDITION], *layout.places[REPLICATE]):
        is_sum |= _names_a_statistic(as_text(table[place]))

    kinds = {"spots of no track": is_untracked, "sums or means": is_sum}
    for role, mark in MARKS.items():
        if role in table:
            kinds[mark.rows] = as_text(table[role]).str.lower().isin(mark.values)
    for what, rows in kinds.items():
        if rows.any():
            first = rows.idxmax()
            account.parts.append(Part(f"row {first}", f"{what} ({rows.sum()})", "left out"))
            if rows is not is_untracked or not layout.format.lists_untracked:
                account.warn(f"{what} are left out: {rows.sum()}, from row {first} on")
    return table.assign(track=ids)[~np.any(list(kinds.values()), axis=0)]


def _names_a_statistic(labels: pd.Series) -> pd.Series:
    """For each row, as "Total" does. A name that several rows have is a track's or a gene's."""
    names = labels.cat.categories
    words = [name for name in names if name[0].isalpha() and len(name) > 1 and statistic_in(name)]
    if words:
        rows_with_name = pd.Series(labels.index).groupby(labels.array, observed=True).nunique()
        words = [word for word in words if rows_with_name[word] == 1]
    return labels.isin(words)

"""Each track's id. It keeps its own, unless a file, a group or a piece must tell it apart."""

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import Warn
from tugcore.inputs.choices import UNNAMED_HEADING, setting
from tugcore.tracks.points import AXES

_MOST_BRANCHES = 100  # spots of one track in one frame


def identified(table: pd.DataFrame, prefix: str, warn: Warn) -> pd.DataFrame:
    """The column `whole` numbers the tracks before any is cut."""
    if "piece" not in table:
        table["piece"] = _pieces(table)
    table["uncut"] = table["whole"]
    table["whole"] = table.groupby(["whole", "piece"]).ngroup()
    table = table.sort_values("whole", kind="stable")
    firsts = table.drop_duplicates("whole")
    ids = firsts["track"].astype(str).str.strip().str.removesuffix(".0")
    if "group" in table and firsts.drop_duplicates("uncut")["track"].duplicated().any():
        ids = firsts["group"].astype(str).str.removesuffix(".0") + "/" + ids
    is_cut = firsts["uncut"].duplicated(keep=False)
    if is_cut.any():
        count = firsts["uncut"][is_cut].nunique()
        warn(f"{count} tracks split, merge or repeat a frame, and were cut there")
        piece_numbers = firsts.groupby("uncut").cumcount() + 1
        ids = ids.where(~is_cut, ids + "#" + piece_numbers.astype(str))
    if prefix:
        ids = f"{prefix}/" + ids
    elif ids.str.fullmatch(r"0|-?[1-9][0-9]{0,17}").all():
        ids = ids.astype(np.int64)
    return table.assign(track=ids.to_numpy()[table["whole"]])


def _pieces(table: pd.DataFrame) -> np.ndarray:
    """A table has no links. Where the spots in a frame keep their number, join the nearest."""
    whole = table["whole"].to_numpy()
    frame = table["frame"].to_numpy()
    repeats = (np.diff(whole) == 0) & (np.diff(frame) == 0)
    pieces = np.zeros(len(table), int)
    if not repeats.any():
        return pieces
    from scipy.optimize import linear_sum_assignment  # slow to import

    (rows,) = np.nonzero(np.isin(whole, whole[1:][repeats]))
    pieces[rows] = rows
    places = table[table.columns.intersection(AXES)].to_numpy()
    before = rows[:0]
    for now in np.split(rows, np.flatnonzero(np.diff(frame[rows]) | np.diff(whole[rows])) + 1):
        if len(now) > _MOST_BRANCHES:
            raise InputError(
                f"track {table['track'].iloc[now[0]]} has {len(now)} spots in frame "
                f"{frame[now[0]]}, past the limit of {_MOST_BRANCHES}; link the spots first, or "
                f"name the column of tracks, as in {setting('track', UNNAMED_HEADING)}"
            )
        if len(now) == len(before) and whole[now[0]] == whole[before[0]]:
            distances = np.linalg.norm(places[now, None] - places[before], axis=2)
            pieces[now] = pieces[before[linear_sum_assignment(distances)[1]]]
        before = now
    return pieces

"""Tracks from KymoButler's JSON files."""

import json
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.inputs.text import decode
from tugcore.tracks.points import Points

_LISTS = ("tracks", "ant", "ret")  # its network for one direction lists each apart


def read_json(data: bytes) -> Points:
    """A point's time and space are a kymograph's row and column."""
    try:
        content = json.loads(decode(data))
        tracks = [track for name in _LISTS for track in content.get(name, [])]
        tables = [_table(track, number) for number, track in enumerate(tracks, start=1)]
        table = pd.concat(tables, ignore_index=True)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            "is a JSON file that is damaged, or holds no tracks of KymoButler; export a table"
        ) from None
    is_on_grid = not (table["x"] % 1).any()
    return Points("KymoButler JSON", table, "pixel", pixel=1.0, is_on_grid=is_on_grid)


def _table(track: Any, number: int) -> pd.DataFrame:
    """A track is a list of points, or has one beside its id. A point may be a bare pair."""
    if isinstance(track, dict):
        number = int(track.get("id", number))
        track = track["points"]
    pairs = [(p["time"], p["space"]) if isinstance(p, dict) else p for p in track]
    points = np.array(pairs, float).reshape(len(pairs), 2)
    return pd.DataFrame(points, columns=["frame", "x"]).assign(track=number)

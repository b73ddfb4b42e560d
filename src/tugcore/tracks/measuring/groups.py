"""The movie, replicate and condition of each track, and settings that are given by those."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.by_file import value_for
from tugcore.experiments.labels import CONDITION, LABELS, MOVIE, REPLICATE, joined


def tracks_and_labels(table: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Each point's track as a number, and each track's labels. An id may recur under others."""
    names = [name for name in LABELS if name in table]
    for name in names:
        if table[name].isna().any():
            raise InputError(f"some points have no {name}; fill it in, or use read_tracks")
    numbers = table.groupby([*names, "track"], sort=False, observed=True).ngroup().to_numpy()
    firsts = table.iloc[np.unique(numbers, return_index=True)[1]]
    ids = firsts["track"]
    if ids.duplicated().any():
        ids = joined((firsts[name] for name in [*names, "track"]), separator="/")
    labels = firsts[names].astype(str)
    return numbers, labels.set_axis(pd.Index(ids.tolist(), name="track"))


def movie_numbers(labels: pd.DataFrame) -> np.ndarray:
    """A number for each track, which those with the same labels share."""
    names = labels.columns.intersection(LABELS).tolist()
    if not names:
        return np.zeros(len(labels), int)
    return labels.groupby(names, sort=False, observed=True).ngroup().to_numpy()


def values_by_track(setting: str, given: Any, labels: pd.DataFrame) -> list[tuple[Any, np.ndarray]]:
    """A setting that may be given by movie, replicate or condition: each value, with its rows."""
    if not isinstance(given, Mapping):
        return [(given, np.arange(len(labels)))]
    if labels.columns.intersection(LABELS).empty:
        raise InputError(f"{setting} is given by name, but the tracks name no file or replicate")
    found = []
    for rows in pd.Series(range(len(labels))).groupby(movie_numbers(labels)).indices.values():
        own = labels.iloc[rows[0]]
        names = [str(own[name]) for name in (MOVIE, REPLICATE) if name in own]
        names += [name.rpartition("/")[0] for name in names if "/" in name]  # a cell's file
        if CONDITION in own:
            names = [*(f"{own[CONDITION]}/{name}" for name in names), own[CONDITION]]
        value = value_for(setting, given, names)
        if value is None:
            raise InputError(f"{setting} is not given for {names[0]!r}; add it")
        found.append((value, rows))
    return found


def numbers_by_track(
    setting: str, given: Any, labels: pd.DataFrame, check: Callable[[str, Any], float]
) -> np.ndarray:
    """The same for a number, with an entry for each track."""
    values = np.empty(len(labels))
    for value, rows in values_by_track(setting, given, labels):
        values[rows] = check(setting, value)
    return values

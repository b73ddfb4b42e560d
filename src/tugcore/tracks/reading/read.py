"""The public `read_tracks`: any tracker's file, to one table in µm and s."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.by_file import FileNames, check_all_are_meant, file_names, value_for
from tugcore.experiments.labels import BATCH, CONDITION, LABELS, MOVIE, REPLICATE, Warn
from tugcore.experiments.sources import listed_sources, name_of, naming_file
from tugcore.inputs.account import Account
from tugcore.inputs.choices import Choice, Columns
from tugcore.model.checks import instance, positive
from tugcore.tracks.points import AXES, DRAWN, PIXEL, POLAR, Points
from tugcore.tracks.reading.checks import check_linked, check_units, length_factor, warn_of_leaps
from tugcore.tracks.reading.files import chosen_roles, read_points
from tugcore.tracks.reading.identity import identified
from tugcore.tracks.reading.labels import labels_of
from tugcore.tracks.reading.timing import are_vertices, with_frames_and_times

_LARGEST = 1e19  # of any number; a clock may count nanoseconds since 1970


class TrackFile(NamedTuple):
    source: Path | pd.DataFrame
    names: FileNames
    pixel_size: float | None
    frame_rate: float | None


def read_tracks(
    source: Any,
    pixel_size: float | Mapping[str, float] | None = None,
    frame_rate: float | Mapping[str, float] | None = None,
    *,
    columns: Columns | None = None,
    replicate: str | None = None,
) -> pd.DataFrame:
    """Read the tracks of any tracker's files.

    Args:
        source: a file, a pattern such as "movies/*.csv", a DataFrame, or a list of them.
        pixel_size: µm in one of the file's length units, if it does not state them. For files that
            differ, a dict by name or pattern, such as {"axon1.csv": 0.107, "day2/*": 0.16}.
        frame_rate: frames a second, likewise. Either wins over the file, with a warning.
        columns: the heading of the track, frame, time, x, y, z, group, replicate or condition,
            where that is unclear, and what to ignore, as in {"track": "Spot", "ignore": "row 2"}.
        replicate: "file", "folder", "folder 2" for the one above that, or a column's heading. By
            default it is a column such as cell, movie or axon, or else each of several files.

    Returns:
        A row a point: track, frame, time (s) and x (µm), and where there are any, y, z, condition
        and replicate. If a replicate holds several files or movies, `movie` names those, and if a
        folder holds several replicates, `batch` names that. Lines that were drawn by hand have
        their vertices as points, and are marked in a column `drawn`. `kymograph_pixel` has that
        size in µm, and `x_to_plus_end` marks a known polarity.

    Warns:
        Of rows and columns that are left out, of tracks that leap, split or have one point only, of
        labels that are pooled, and of a calibration or a count that contradicts the file.

    Example:
        >>> cells = [film(small_cargo, tracks=2, frames=50, seed=seed) for seed in range(3)]
        >>> read_tracks(cells, pixel_size=1)["replicate"].nunique()
        3
    """
    instance("replicate", replicate, str | None, '"file", "folder" or the heading of a column')
    sources = listed_sources(source)
    paths = [
        Path(str(k + 1)) if isinstance(one, pd.DataFrame) else one for k, one in enumerate(sources)
    ]
    for setting, given in (("pixel_size", pixel_size), ("frame_rate", frame_rate)):
        for value in given.values() if isinstance(given, Mapping) else [given]:
            if value is not None:
                positive(setting, value)
        check_all_are_meant(setting, given, [path.absolute() for path in paths])
    files = [
        TrackFile(
            source=one,
            names=names,
            pixel_size=value_for("pixel_size", pixel_size, [path.absolute()]),
            frame_rate=value_for("frame_rate", frame_rate, [path.absolute()]),
        )
        for one, path, names in zip(sources, paths, file_names(paths, replicate), strict=True)
    ]
    return read_files(files, columns, replicate)


def read_files(
    files: Sequence[TrackFile], columns: Columns | None, replicate: str | None
) -> pd.DataFrame:
    """As `read_tracks`, once each file has its names and its calibration."""
    choices = chosen_roles(columns, replicate)
    found = []
    for file in files:
        account = Account()
        found.append(read_file(file, choices, account))
        account.give_warnings(stacklevel=3, prefix=f"{name_of(file.source)}: ")
    without = [file for file, table in zip(files, found, strict=True) if CONDITION not in table]
    if 0 < len(without) < len(files):
        name = name_of(without[0].source)
        warnings.warn(
            f"{name}: names no condition, but other files do, so all are pooled; "
            "name its condition too, or list it apart",
            stacklevel=3,
        )
        found = [table.drop(columns=CONDITION, errors="ignore") for table in found]
    return joined_tracks(found)


def read_file(file: TrackFile, choices: Sequence[Choice], account: Account) -> pd.DataFrame:
    with naming_file(file.source):
        return calibrated(read_points(file.source, choices, account), file, account.warn)


def calibrated(points: Points, file: TrackFile, warn: Warn) -> pd.DataFrame:
    """One file's tracks in µm and s, with their labels, once all checks have passed."""
    labels = labels_of(points, file.names, warn)
    table = _complete_rows(points.table.assign(**labels), warn)
    keys = table.columns.intersection(["group", "track"]).tolist()
    table["whole"] = table.groupby(keys, observed=True, sort=False, dropna=False).ngroup()
    table = table.sort_values(["whole", "frame" if "frame" in table else "time"], kind="stable")
    check_linked(table, points.has_ids, warn)
    check_units(points, file.pixel_size, file.frame_rate, warn)
    factor = length_factor(points, file.pixel_size, warn)
    table[table.columns.intersection(AXES)] *= factor
    table = with_frames_and_times(table, points, file.frame_rate, warn)
    table = identified(table, file.names.id_prefix, warn)
    if points.is_on_grid:
        table[PIXEL] = points.pixel * factor
    if points.is_polar:
        table[POLAR] = True
    if points.is_drawn:
        return table.assign(**{DRAWN: True})
    if are_vertices(table):
        warn("its points are far apart, and are taken as the vertices of lines drawn by hand")
        return table.assign(**{DRAWN: True})
    warn_of_leaps(table, warn)
    return table


def joined_tracks(found: Sequence[pd.DataFrame]) -> pd.DataFrame:
    tracks = pd.concat(found, ignore_index=True)
    axes = [axis for axis in AXES if axis == "x" or (axis in tracks and tracks[axis].std() > 0)]
    labels = {name: tracks[name].astype(str) for name in LABELS if name in tracks}
    if MOVIE in labels:
        labels[MOVIE] = labels[MOVIE].where(tracks[MOVIE].notna(), labels[REPLICATE])
        if labels[MOVIE].equals(labels[REPLICATE]):
            del labels[MOVIE]
    if BATCH in labels and not _are_batches(pd.DataFrame(labels).drop_duplicates()):
        del labels[BATCH]
    known = {name: tracks[name].notna() for name in (DRAWN, POLAR) if name in tracks}
    if PIXEL in tracks:
        known[PIXEL] = tracks[PIXEL].fillna(0.0)
    measured = tracks[["track", "frame", "time", *axes]].fillna(dict.fromkeys(axes, 0.0))
    measured.columns = list(measured.columns)  # all text, whatever a reader had beside them
    return measured.assign(**labels, **known)


def _are_batches(labels: pd.DataFrame) -> bool:
    """Not if each holds one replicate, nor if they are only the conditions' own folders."""
    has_conditions = CONDITION in labels and labels[CONDITION].nunique() > 1
    if has_conditions and labels.groupby(CONDITION)[BATCH].nunique().max() == 1:
        return False
    return REPLICATE in labels and labels.groupby(BATCH)[REPLICATE].nunique().max() > 1


def _complete_rows(table: pd.DataFrame, warn: Warn) -> pd.DataFrame:
    table = table.dropna(axis=1, how="all")
    numbers = table[table.columns.intersection(["frame", "time", *AXES])]
    is_blank = numbers.isna().any(axis=1)
    if is_blank.all() or "x" not in table or not {"frame", "time"} & set(table):
        raise InputError("holds no tracked point; export the tracks, not just the spots")
    for name, column in numbers.items():
        if max(column.max(), -column.min()) > _LARGEST:
            raise InputError(f"its {name} is past the limit of {_LARGEST:g}; check that column")
    if is_blank.any():
        warn(f"{is_blank.sum()} rows lack a position or a time, and count as missing frames")
    return table[~is_blank].copy()

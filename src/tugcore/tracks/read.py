"""The public `read_tracks`: any tracker's file, to one table in µm and s."""

import glob
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError, suggest
from tugcore.inputs.sheets import read_sheets
from tugcore.inputs.text import MAX_TRACK_BYTES, decode
from tugcore.model.checks import instance, positive
from tugcore.tracks import tables
from tugcore.tracks.by_file import (
    BY_FILE,
    BY_FOLDER,
    FileNames,
    check_all_are_meant,
    file_names,
    value_for,
)
from tugcore.tracks.labels import CONDITION, LABELS, MOVIE, REPLICATE, Warn, joined, labels_of
from tugcore.tracks.points import AXES, Points

_HEAD_BYTES = 1 << 17
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how their files begin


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
    columns: Mapping[str, str] | None = None,
    replicate: str | None = None,
) -> pd.DataFrame:
    """Read the tracks of any tracker's files.

    Args:
        source: a file, a pattern such as "movies/*.csv", a DataFrame, or a list of them.
        pixel_size: µm in one of the file's length units, if it does not state them. For files that
            differ, a dict by name or pattern, such as {"axon1.csv": 0.107, "day2/*": 0.16}.
        frame_rate: frames a second, likewise. Either wins over the file, with a warning.
        columns: the heading of the track, frame, time, x, y, z, group, replicate or condition,
            where that is unclear.
        replicate: "file", "folder" or a column's heading. By default it is a column such as cell,
            movie or axon, and without one, each of several files.

    Returns:
        A row a point: track, frame, time (s) and x (µm), and where there are any, y, z, condition
        and replicate. If a replicate holds several files or movies, `movie` names those.

    Example:
        >>> cells = [film(small_cargo, tracks=2, frames=50, seed=seed) for seed in range(3)]
        >>> read_tracks(cells, pixel_size=1)["replicate"].nunique()
        3
    """
    instance("replicate", replicate, str | None, '"file", "folder" or the heading of a column')
    sources = _listed(source)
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
    files: Sequence[TrackFile], columns: Mapping[str, str] | None, replicate: str | None
) -> pd.DataFrame:
    """As `read_tracks`, once each file has its names and its calibration."""
    columns = _chosen_columns(columns, replicate)
    found = []
    for one, names, pixel_size, frame_rate in files:
        with _naming(one) as warn:
            points = read_points(one, columns, warn)
            labels = labels_of(points, names.file, names.replicate, warn)
            points.table = points.table.assign(**labels)
            table = _calibrated(points, pixel_size, frame_rate, warn)
            found.append(_identified(table, names.id_prefix, warn))
    _check_conditions(files, found)
    tracks = pd.concat(found, ignore_index=True)
    axes = [axis for axis in AXES if axis == "x" or (axis in tracks and tracks[axis].std() > 0)]
    labels = {name: tracks[name].astype(str) for name in LABELS if name in tracks}
    if MOVIE in labels:
        labels[MOVIE] = labels[MOVIE].where(tracks[MOVIE].notna(), labels[REPLICATE])
        if labels[MOVIE].equals(labels[REPLICATE]):
            del labels[MOVIE]
    measured = tracks[["track", "frame", "time", *axes]].fillna(dict.fromkeys(axes, 0.0))
    return measured.assign(**labels)


def _chosen_columns(columns: Mapping[str, str] | None, replicate: str | None) -> dict[str, str]:
    """The headings that the user names, by role."""
    instance("columns", columns, Mapping | None, 'a dict such as {"track": "particle"}')
    chosen = dict(columns or {})
    for role in chosen:
        if role not in tables.ROLES:
            raise InputError(f"columns: unknown role {role!r}; {suggest(role, tables.ROLES)}")
    if replicate and replicate not in (BY_FILE, BY_FOLDER):
        chosen[REPLICATE] = replicate
    return chosen


def conditions_in(path: Path, columns: Mapping[str, str]) -> list[str]:
    """The conditions that a file names. Most name none, which their first rows show."""
    head = _head_of(path)
    if not head.startswith(_WORKBOOKS) and not tables.may_name_conditions(head, columns):
        return []
    conditions = read_points(path, columns, warn=lambda _: None).conditions
    return list(joined(conditions.values(), separator=" ").unique()) if conditions else []


def read_points(source: Path | pd.DataFrame, columns: Mapping[str, str], warn: Warn) -> Points:
    """A file is recognised by its content, whatever its name."""
    if isinstance(source, pd.DataFrame):
        return tables.read_frame(source, columns, warn)
    head = _head_of(source)
    start = decode(head[:200]).lstrip()
    if not start and len(head) <= 200:
        raise InputError("is empty; export the tracks again")
    if head.startswith(_WORKBOOKS):
        sheets = read_sheets(source, bool, warn)
        if len(sheets) != 1:
            raise InputError(f"has {len(sheets)} sheets; save each one with tracks as a .csv file")
        rows = [[cell.text for cell in row] for row in sheets[0].rows]
        return tables.read_rows(rows, columns, warn)
    if not head.startswith(b"MATLAB") and not start.startswith(("<", "MTrackJ")):
        return tables.read_text_table(source, head, columns, warn)

    for role in columns.keys() & {REPLICATE, CONDITION}:
        raise InputError(f"has no column {columns[role]!r} for the {role}; group it by folder")
    from tugcore.tracks import documents  # it imports SciPy, which planning need not wait for

    if head.startswith(b"MATLAB"):
        return documents.read_fiesta(source, warn)
    return documents.read_xml(source) if start.startswith("<") else documents.read_mdf(source)


def _head_of(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_TRACK_BYTES:
            raise InputError(f"past the limit of {MAX_TRACK_BYTES / 1e9:g} GB; split it")
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from None


def _check_conditions(files: Sequence[TrackFile], found: Sequence[pd.DataFrame]) -> None:
    without = [file for file, table in zip(files, found, strict=True) if CONDITION not in table]
    if 0 < len(without) < len(files):
        with _naming(without[0].source):
            raise InputError("names no condition, but other files do; add the column to it")


def _listed(source: Any) -> list[Path | pd.DataFrame]:
    if isinstance(source, pd.DataFrame):
        return [source]
    if isinstance(source, str | PathLike):
        matches = [] if Path(source).exists() else sorted(glob.glob(str(source), recursive=True))  # noqa: PTH207
        return [Path(name) for name in matches] or [Path(source)]
    instance("the tracks' source", source, Sequence, "a file name, a DataFrame or a list of them")
    if not source:
        raise InputError("the list of files is empty; name at least one")
    return [one for each in source for one in _listed(each)]


@contextmanager
def _naming(source: Path | pd.DataFrame) -> Iterator[Warn]:
    name = "the DataFrame" if isinstance(source, pd.DataFrame) else source
    try:
        yield lambda message: warnings.warn(f"{name}: {message}", stacklevel=5)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _calibrated(
    points: Points, pixel_size: float | None, frame_rate: float | None, warn: Warn
) -> pd.DataFrame:
    table = points.table.dropna(axis=1, how="all") if len(points.table) else points.table
    if not len(table) or "x" not in table or not {"frame", "time"} & set(table):
        raise InputError("holds no tracked point; export the tracks, not just the spots")
    numbers = table.columns.intersection(["frame", "time", *AXES])
    if (is_blank := table[numbers].isna().any(axis=1)).any():
        warn(f"{is_blank.sum()} rows lack a position or a time, and count as missing frames")
    table, has_time = table[~is_blank].copy(), points.states_time
    needs = (
        []
        if pixel_size or points.length
        else ["pixel_size (µm in one of its length units; 1 if they are µm)"]
    )
    needs += [] if frame_rate or has_time else ["frame_rate (frames a second)"]
    if needs:
        raise InputError(f"it does not state its units; give {' and '.join(needs)}")
    if pixel_size and points.length and not math.isclose(pixel_size, points.length, rel_tol=1e-6):
        warn(
            f"its length unit is {points.length:g} µm, but pixel_size "
            f"is {pixel_size:g}, which is used"
        )
    table[table.columns.intersection(AXES)] *= pixel_size or points.length

    keys = table.columns.intersection(["group", "track"]).tolist()
    table["whole"] = table.groupby(keys, observed=True, sort=False, dropna=False).ngroup()
    table = table.sort_values(["whole", "frame" if "frame" in table else "time"], kind="stable")
    if "frame" not in table:
        table["frame"] = frames_from_times(
            table["whole"].to_numpy(), table["time"].to_numpy(), warn
        )
    if (table["frame"] % 1).any():
        raise InputError("its frames are not whole numbers; if they are times, say so with columns")
    table["frame"] = table["frame"].astype(np.int64)
    if has_time:
        table["time"] *= points.seconds
        steps = table[["whole", "frame", "time"]].diff().query("whole == 0 and frame > 0")
        interval = steps["time"].sum() / steps["frame"].sum() if len(steps) else math.nan
        if frame_rate and abs(interval * frame_rate - 1) > 0.005:
            warn(
                f"its frames are {interval:.4g} s apart, but frame_rate "
                f"is {frame_rate:g}, which is used"
            )
            has_time = False
        elif interval == 1 and not frame_rate:
            warn(
                "its frames are exactly 1 s apart, as trackers assume by default; check frame_rate"
            )
    if not has_time:
        table["time"] = table["frame"] / frame_rate
    return table


def frames_from_times(track: np.ndarray, time: np.ndarray, warn: Warn) -> np.ndarray:
    """Frame numbers for times that are sorted within each track."""
    is_step = np.append(False, track[1:] == track[:-1])
    steps = np.where(is_step, np.diff(time, prepend=0), 0)
    if not (real := steps[steps > 0]).size:
        raise InputError("its times never advance within a track; add a frame column")
    interval = float(np.median(real[real < 1.7 * np.quantile(real, 0.05)]))
    interval = real.sum() / np.maximum(np.rint(real / interval), 1).sum()
    if np.mean(np.abs(real / interval - np.rint(real / interval)) > 0.35) > 0.05:
        warn(f"its times are uneven, and were put on frames {interval:.4g} apart")
    counted = np.cumsum(np.maximum(np.rint(steps / interval), steps > 0))
    first = np.maximum.accumulate(np.where(is_step, 0, np.arange(len(time))))
    return counted - counted[first] + np.rint(time[first] / interval)


def _identified(table: pd.DataFrame, prefix: str, warn: Warn) -> pd.DataFrame:
    """A track keeps its id, unless a file, a group or a piece must tell it apart."""
    if "piece" not in table:
        table["piece"] = 0
        forked = table["whole"].isin(table["whole"][table.duplicated(["whole", "frame"])])
        for _, rows in table[forked].groupby("whole"):
            table.loc[rows.index, "piece"] = _pieces(rows)
    table["whole"], wholes = table.groupby(["whole", "piece"]).ngroup(), table["whole"]
    table = table.assign(uncut=wholes).sort_values("whole", kind="stable")
    firsts = table.drop_duplicates("whole")
    ids = firsts["track"].astype(str).str.strip().str.removesuffix(".0")
    if "group" in table and firsts.drop_duplicates("uncut")["track"].duplicated().any():
        ids = firsts["group"].astype(str).str.removesuffix(".0") + "/" + ids
    if (is_cut := firsts["uncut"].duplicated(keep=False)).any():
        warn(
            f"{firsts['uncut'][is_cut].nunique()} tracks split, merge "
            "or repeat a frame, and were cut there"
        )
        ids = ids.where(~is_cut, ids + "#" + (firsts.groupby("uncut").cumcount() + 1).astype(str))
    if prefix:
        ids = f"{prefix}/" + ids
    elif ids.str.fullmatch(r"0|-?[1-9]\d{0,17}").all():
        ids = ids.astype(np.int64)
    return table.assign(track=ids.to_numpy()[table["whole"]])


def _pieces(rows: pd.DataFrame) -> np.ndarray:
    """A table has no links. Where the spots in a frame keep their number, join the nearest."""
    from scipy.optimize import linear_sum_assignment

    places, frames = rows[rows.columns.intersection(AXES)].to_numpy(), rows["frame"].to_numpy()
    pieces, before = np.arange(len(rows)), np.arange(0)
    for now in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(frames)) + 1):
        if len(now) == len(before):
            distances = np.linalg.norm(places[now, None] - places[before], axis=2)
            pieces[now] = pieces[before[linear_sum_assignment(distances)[1]]]
        before = now
    return pieces

"""Tracks from ImageJ's own files: lines drawn on a kymograph, and MTrackJ's .mdf."""

import logging
import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import as_text
from tugcore.inputs.account import Account
from tugcore.inputs.choices import IGNORE, setting
from tugcore.tracks.drawn import with_every_frame
from tugcore.tracks.points import AXES, DRAWN, Points

ROI = b"Iout"  # how its file begins
CHANNEL = "channel"  # stands for the lines' channels, as if they were a column
_LINES = ("LINE", "POLYLINE", "FREELINE")
_SLIP = 2.0  # rows that a hand may slip back by
_NAME_BY_KYMOBUTLER = re.compile(r"Track_\d+")


class _Line(NamedTuple):
    name: str
    folder: str
    channel: int  # 0 if it has none
    points: pd.DataFrame


def read_rois(files: Mapping[str, bytes], account: Account, pools_channels: bool) -> Points:
    """Position runs along a kymograph's rows, and time down its columns. Each line is a track."""
    found = {PurePosixPath(path): _line(PurePosixPath(path), data) for path, data in files.items()}
    lines = [line for line in found.values() if line]
    others = [path.stem for path, line in found.items() if not line]
    if not lines:
        raise InputError("holds no line; trace each track with ImageJ's segmented line tool")
    if others:
        account.warn(
            f"{len(others)} ROIs are arrows or no lines, and are left out: {', '.join(others[:5])}"
        )
    are_followed = all(map(_is_followed, lines))
    if are_followed:
        lines = [line._replace(points=_frame_by_frame(line.points)) for line in lines]
    tables = [line.points.assign(track=line.name, group=line.folder) for line in lines]
    points = Points(
        kind="KymoButler's ROIs" if are_followed else "ImageJ ROIs",
        table=pd.concat(tables, ignore_index=True),
        length_unit="pixel",
        pixel=1.0,
        is_on_grid=True,
        is_drawn=not are_followed,
    )
    if len({line.channel for line in lines} - {0}) > 1 and not pools_channels:
        account.warn(
            "its lines lie in several channels, each of which is taken as a condition; "
            f"to pool them, add {setting(IGNORE, CHANNEL)}"
        )
        names = [f"{CHANNEL} {line.channel or 'unknown'}" for line in lines]
        points.conditions[CHANNEL] = as_text(pd.Series(np.repeat(names, list(map(len, tables)))))
    return points


def _line(path: PurePosixPath, data: bytes) -> _Line | None:
    """None if the ROI is something else."""
    import roifile

    name = path.name.removesuffix(".roi")
    logging.getLogger("roifile").disabled = True  # a damaged ROI gets one message, from here
    damaged = InputError(f"the ROI {name!r} is damaged; save it again from ImageJ")
    try:
        roi = roifile.ImagejRoi.frombytes(data)
        if roi.roitype.name not in _LINES or roi.subtype == roifile.ROI_SUBTYPE.ARROW:
            return None
        vertices = np.asarray(roi.coordinates(), float).reshape(-1, 2)
    except Exception:  # roifile raises many kinds on a damaged file
        raise damaged from None
    if not len(vertices) or not np.isfinite(vertices).all():
        raise damaged
    return _Line(name, str(path.parent), roi.c_position, _track(name, vertices))


def _is_followed(line: _Line) -> bool:
    """Whether it is a track of KymoButler's plugin, which keeps a vertex where the step changes.

    Between two vertices it then moves by whole pixels a frame, which no hand does throughout.
    """
    frames = np.diff(line.points["frame"])
    moved = np.diff(line.points["x"])
    has_whole_steps = np.abs(moved - frames * np.rint(moved / frames)) <= 1
    return bool(_NAME_BY_KYMOBUTLER.fullmatch(line.name) and has_whole_steps.all())


def _frame_by_frame(vertices: pd.DataFrame) -> pd.DataFrame:
    line = vertices[["frame", "x"]].astype({"frame": np.int64}).assign(track=0, **{DRAWN: True})
    return with_every_frame(line)[["frame", "x"]].round()


def _track(name: str, vertices: np.ndarray) -> pd.DataFrame:
    """A line may be drawn upwards. Its vertices within one frame count as one."""
    x, row = (vertices if vertices[-1, 1] >= vertices[0, 1] else vertices[::-1]).T
    if np.max(np.maximum.accumulate(row) - row) > _SLIP:
        raise InputError(
            f"the ROI {name!r} turns back in time; time must run down the kymograph, "
            "so redraw it or delete it in the ROI Manager"
        )
    points = pd.DataFrame({"frame": np.rint(row), "exact_frame": row, "x": x}).drop_duplicates()
    return points.groupby("frame", as_index=False).mean()


def read_mdf(text: str) -> Points:
    rows = []
    within = {"Cluster": "1", "Track": "1"}
    for number, line in enumerate(text.splitlines(), start=1):
        kind, *words = line.split() or [""]
        try:
            if kind in within:
                within[kind] = words[0]
            elif kind == "Point":
                x, y, z, frame = map(float, words[1:5])
                rows.append((*within.values(), frame, x, y, z))
        except (IndexError, ValueError):
            raise InputError(f"row {number} lacks a number; save it again from MTrackJ") from None
    return Points("MTrackJ .mdf", pd.DataFrame(rows, columns=["group", "track", "frame", *AXES]))

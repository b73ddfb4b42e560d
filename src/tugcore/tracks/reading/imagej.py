"""Tracks from ImageJ's own files: lines drawn on a kymograph, and MTrackJ's .mdf."""

import logging
from collections.abc import Mapping
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.tracks.points import AXES, Points

ROI = b"Iout"  # how its file begins
_LINES = ("LINE", "POLYLINE", "FREELINE")
_SLIP = 2.0  # rows that a hand may slip back by


def read_rois(files: Mapping[str, bytes], account: Account) -> Points:
    """Position runs along a kymograph's rows, and time down its columns. Each line is a track."""
    lines = []
    others = []
    for path, data in files.items():
        name = PurePosixPath(path).name.removesuffix(".roi")
        vertices = _vertices(name, data)
        if vertices is None:
            others.append(name)
        else:
            lines.append(_track(name, vertices).assign(group=str(PurePosixPath(path).parent)))
    if not lines:
        raise InputError("holds no line; trace each track with ImageJ's segmented line tool")
    if others:
        account.warn(f"{len(others)} ROIs are no lines, and are left out: {', '.join(others[:5])}")
    table = pd.concat(lines, ignore_index=True)
    return Points("ImageJ ROIs", table, length_unit="pixel", is_drawn=True)


def _vertices(name: str, data: bytes) -> np.ndarray | None:
    import roifile

    logging.getLogger("roifile").disabled = True  # a damaged ROI gets one message, from here
    try:
        roi = roifile.ImagejRoi.frombytes(data)
        if roi.roitype.name not in _LINES:
            return None
        vertices = np.asarray(roi.coordinates(), float).reshape(-1, 2)
    except Exception:  # roifile raises many kinds on a damaged file
        vertices = np.empty((0, 2))
    if not len(vertices) or not np.isfinite(vertices).all():
        raise InputError(f"the ROI {name!r} is damaged; save it again from ImageJ")
    return vertices


def _track(name: str, vertices: np.ndarray) -> pd.DataFrame:
    """A line may be drawn upwards. Its vertices within one frame count as one."""
    x, row = (vertices if vertices[-1, 1] >= vertices[0, 1] else vertices[::-1]).T
    if np.max(np.maximum.accumulate(row) - row) > _SLIP:
        raise InputError(
            f"the ROI {name!r} turns back in time; time must run down the kymograph, "
            "so redraw it or delete it in the ROI Manager"
        )
    points = pd.DataFrame({"frame": np.rint(row), "exact_frame": row, "x": x}).drop_duplicates()
    return points.groupby("frame", as_index=False).mean().assign(track=name)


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

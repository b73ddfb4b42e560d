"""Lines that were drawn by hand on a kymograph. They have no noise, and bend only at vertices."""

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.tracks.points import AXES, DRAWN

VERTEX = "vertex"
_MOST_POINTS = 50_000_000


def with_every_frame(points: pd.DataFrame) -> pd.DataFrame:
    """Fill in the frames between vertices, and mark those in a column `vertex`.

    `points` is sorted by its numbers `track`, and then by frame.
    """
    track = points["track"].to_numpy()
    frames_on = np.where(np.diff(track, append=-1) == 0, np.diff(points["frame"], append=0), 0)
    is_vertex = points[DRAWN].to_numpy(bool) & (np.bincount(track) > 1)[track]
    copies = np.where(is_vertex, np.maximum(frames_on, 1), 1)
    if copies.sum(dtype=float) > _MOST_POINTS:
        raise InputError(f"the lines span over {_MOST_POINTS:g} frames; check their frames")

    origin = np.repeat(np.arange(len(points)), copies)
    frames_since = np.arange(len(origin)) - np.repeat(np.cumsum(copies) - copies, copies)
    share = frames_since / copies[origin]
    filled = points.iloc[origin].reset_index(drop=True)
    filled["frame"] += frames_since
    for name in points.columns.intersection(["time", *AXES]):
        filled[name] = filled[name] + share * np.diff(points[name], append=0)[origin]
    return filled.assign(**{VERTEX: is_vertex[origin] & (frames_since == 0)})


def refuse_drawn(tracks: pd.DataFrame) -> None:
    """For a fit, which reads the motors' rates from what happens within a few frames."""
    if isinstance(tracks, pd.DataFrame) and DRAWN in tracks and tracks[DRAWN].any():
        raise InputError(
            "lines drawn by hand cannot be fitted, since they smooth away the short runs and "
            "pauses that show the motors' rates; measure and compare them, or track the cargos "
            "frame by frame, as KymoButler does"
        )

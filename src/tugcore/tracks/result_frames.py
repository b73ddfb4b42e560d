"""Measured and compared tracks as plain tables: what the cache stores, and the figures show."""

import math

import numpy as np
import pandas as pd

from tugcore.tracks.compare import Comparison, recording_of
from tugcore.tracks.differences import Differences
from tugcore.tracks.displacements import moved_over
from tugcore.tracks.endings import Endings
from tugcore.tracks.measure import Measured

_SAMPLES = 12  # tracks that the figure shows, cut into runs and pauses
_POINTS_A_SAMPLE = 600
_POINTS_IN_PLANE = 60_000
_LAGS = 16  # of the mean squared displacement, up to a third of a typical track


def measured_frames(found: Measured) -> dict[str, pd.DataFrame]:
    """It warns as `Measured.estimates` does."""
    recording = recording_of(found)
    about = {
        "noise": [recording.noise],
        "frame_rate": [recording.frame_rate],
        "is_polar": [recording.is_polar],
        "nesting": [recording.nesting],
    }
    frames = {
        "tracks": found.tracks.reset_index(),
        "segments": found.segments,
        "estimates": recording.estimates.reset_index(),
        "replicates": recording.replicates.reset_index(),
        "durations": pd.DataFrame({"duration": recording.durations}),
        "by_track": found.by_track().reset_index(),
        "recording": pd.DataFrame(about),
        "msd": _mean_squared_displacements(found),
        "samples": _samples(found),
        "plane": _plane(found),
    }
    if found.endings:
        frames["survival"] = _survival(found.endings)
    return frames


def _survival(endings: Endings) -> pd.DataFrame:
    """With the single exponential that the mean time stands for, bleaching included."""
    curve = endings.survival()
    since_youngest = curve["time"] - curve["time"].iloc[0]
    return curve.assign(exponential=np.exp(-endings.ending_rate() * since_youngest))


def compared_frames(found: Comparison | Differences) -> dict[str, pd.DataFrame]:
    def stacked(part: str) -> pd.DataFrame:
        tables = {name: getattr(each, part) for name, each in found.recordings.items()}
        return pd.concat(tables, names=["condition"]).reset_index()

    return {
        "table": found.table.assign(holds=found.table.index.isin(found.holding)).reset_index(),
        "estimates": stacked("estimates"),
        "replicates": stacked("replicates"),
        "about": pd.DataFrame({"paired": [found.paired]}),
        "conclusion": pd.DataFrame({"text": [found.conclusion]}),
        "warnings": pd.DataFrame({"text": found.warnings}, dtype=str),
    }


def _plane(found: Measured) -> pd.DataFrame:
    lines = found.lines
    points = lines.places.assign(track=lines.track, time=lines.time)
    return points.iloc[:: math.ceil(len(points) / _POINTS_IN_PLANE)]


def _mean_squared_displacements(found: Measured) -> pd.DataFrame:
    lines = found.lines
    intervals = np.diff(lines.time) / np.maximum(np.diff(lines.frame), 1)
    longest = max(found.tracks["points"].median() / 3, 4)
    rows = []
    for lag in np.unique(np.geomspace(1, longest, _LAGS).astype(int)):
        first, moved = moved_over(lines, lag)
        if len(first):
            rows.append((lag * np.median(intervals[first]), np.mean(moved**2)))
    return pd.DataFrame(rows, columns=["lag", "msd"])


def _samples(found: Measured) -> pd.DataFrame:
    """From the track that travels least to the one that travels most. Half are of the top fifth."""
    lines = found.lines
    points = pd.DataFrame(
        {"track": found.tracks.index[lines.track], "time": lines.time, "along": lines.along}
    )
    points = points.groupby("track").head(_POINTS_A_SAMPLE)
    ranked = points.groupby("track")["along"].std().sort_values(kind="stable").index
    half = _SAMPLES // 2
    quantiles = np.append(np.linspace(0.05, 0.7, half), np.linspace(0.8, 0.999, half))
    if len(ranked) > _SAMPLES:
        ranked = ranked[np.unique((quantiles * len(ranked)).astype(int))]
    return points.set_index("track").loc[ranked].reset_index()

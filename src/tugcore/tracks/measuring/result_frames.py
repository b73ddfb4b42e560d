"""Measured and compared tracks as plain tables: what the cache stores, and the figures show."""

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tugcore.experiments.differences import Recording
from tugcore.tracks.measuring.displacements import moved_over
from tugcore.tracks.measuring.endings.life_table import Endings
from tugcore.tracks.measuring.lines import LEAST_NOISE
from tugcore.tracks.measuring.measure import Measured

if TYPE_CHECKING:
    pass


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


def recording_of(measured: Measured) -> Recording:
    lines = measured.lines
    return Recording(
        estimates=measured.estimates(),
        replicates=measured.replicates(),
        noise=max(float(measured.tracks["noise"].iloc[lines.used()].median()), LEAST_NOISE),
        frame_rate=float(np.average(1 / lines.intervals(), weights=np.diff(lines.edges()))),
        is_polar=lines.is_polar,
        nesting=lines.nesting_warning(),
        durations=lines.durations(),
    )

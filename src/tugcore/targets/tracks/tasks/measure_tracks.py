"""One condition's runs and pauses, and what its figure shows."""

import math

import numpy as np
import pandas as pd

from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings, table_of
from tugcore.targets.tracks.settings import MeasureSettings
from tugcore.targets.tracks.tasks.read_tracks import stored_tracks
from tugcore.tracks.compare import recording_of
from tugcore.tracks.differences import Recording
from tugcore.tracks.displacements import moved_over
from tugcore.tracks.labels import LABELS
from tugcore.tracks.measure import Measured, measure_tracks
from tugcore.tracks.points import DRAWN

_SAMPLES = 5  # tracks that the figure shows, cut into runs and pauses
_POINTS_A_SAMPLE = 600
_POINTS_IN_PLANE = 60_000
_LAGS = 16  # of the mean squared displacement, up to a third of a typical track


def run(settings: MeasureSettings, needs: Needs) -> Tables:
    tracks = stored_tracks(needs["points"])
    with keeping_warnings() as said:
        found = measure_tracks(tracks, camera=Camera(**settings["camera"]), **settings["options"])
        recording = recording_of(found)
    tracks = tracks.drop(columns=[*LABELS, DRAWN], errors="ignore")
    plane = tracks.iloc[:: math.ceil(len(tracks) / _POINTS_IN_PLANE)]
    track_numbers, _ = pd.factorize(plane["track"])
    return {
        "tracks": table_of(found.tracks),
        "segments": table_of(found.segments),
        "estimates": table_of(recording.estimates),
        "replicates": table_of(found.replicates()),
        "by_track": table_of(found.by_track()),
        "recording": {
            "noise": [recording.noise],
            "frame_rate": [recording.frame_rate],
            "is_polar": [recording.is_polar],
        },
        "msd": table_of(_mean_squared_displacements(found)),
        "samples": table_of(_samples(found)),
        "plane": table_of(plane.assign(track=track_numbers)),
        "said": {"text": np.append(needs["points"]["said"]["text"], said["text"])},
    }


def stored_recording(result: Tables) -> Recording:
    """What `run` stored."""
    about = {name: column[0].item() for name, column in result["recording"].items()}
    return Recording(
        estimates=pd.DataFrame(result["estimates"]).set_index("quantity"),
        replicate_sizes=result["replicates"]["points"],
        **about,
    )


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
    """They are spread from the track that travels least to the one that travels most."""
    lines = found.lines
    points = pd.DataFrame(
        {"track": found.tracks.index[lines.track], "time": lines.time, "along": lines.along}
    )
    ranked = points.groupby("track")["along"].std().sort_values(kind="stable").index
    quantiles = np.linspace(0.1, 0.98, _SAMPLES)
    chosen = ranked[(quantiles * len(ranked)).astype(int)]
    return points[points["track"].isin(chosen)].groupby("track").head(_POINTS_A_SAMPLE)

"""One condition's runs and pauses, and what its figure shows."""

import numpy as np
import pandas as pd

from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings, table_of
from tugcore.targets.tracks.settings import MeasureSettings
from tugcore.targets.tracks.tasks.read_tracks import stored_tracks
from tugcore.tracks.displacements import moved_over
from tugcore.tracks.measure import measure_tracks

_SAMPLES, _POINTS_A_SAMPLE, _POINTS_IN_PLANE = 5, 600, 60_000


def run(settings: MeasureSettings, needs: Needs) -> Tables:
    tracks = stored_tracks(needs["points"])
    with keeping_warnings() as said:
        found = measure_tracks(tracks, settings["plus_end"], camera=Camera(**settings["camera"]))
        summary = found.summary()
    lines, rows = found._lines, []
    for lag in np.unique(
        np.geomspace(1, max(found.tracks["points"].median() / 3, 4), 16).astype(int)
    ):
        if len(first := (pairs := moved_over(lines, lag))[0]):
            interval = np.median((np.diff(lines.time) / np.maximum(np.diff(lines.frame), 1))[first])
            rows.append((lag * interval, np.mean(pairs[1] ** 2)))

    # The samples are spread from the track that travels least to the one that travels most.
    points = pd.DataFrame(
        {"track": found.tracks.index[lines.track], "time": lines.time, "along": lines.along}
    )
    ranked = points.groupby("track")["along"].std().sort_values(kind="stable").index
    chosen = ranked[(np.linspace(0.1, 0.98, _SAMPLES) * len(ranked)).astype(int)]
    samples = points[points["track"].isin(chosen)].groupby("track").head(_POINTS_A_SAMPLE)
    plane = tracks.iloc[:: -(-len(tracks) // _POINTS_IN_PLANE)]
    return {
        "tracks": table_of(found.tracks),
        "segments": table_of(found.segments),
        "summary": table_of(summary),
        "msd": table_of(pd.DataFrame(rows, columns=["lag", "msd"])),
        "samples": table_of(samples),
        "plane": table_of(plane.assign(track=pd.factorize(plane["track"])[0])),
        "said": {"text": np.append(needs["points"]["said"]["text"], said["text"])},
    }

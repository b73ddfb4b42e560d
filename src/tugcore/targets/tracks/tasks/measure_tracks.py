"""One condition's runs and pauses, and what its figure shows."""

import numpy as np
import pandas as pd

from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings, table_of
from tugcore.targets.tracks.settings import MeasureSettings
from tugcore.targets.tracks.tasks.read_tracks import stored_tracks
from tugcore.tracks.differences import Recording
from tugcore.tracks.measure import measure_tracks
from tugcore.tracks.result_frames import measured_frames


def run(settings: MeasureSettings, needs: Needs) -> Tables:
    tracks = stored_tracks(needs["points"])
    with keeping_warnings() as said:
        found = measure_tracks(tracks, camera=Camera(**settings["camera"]), **settings["options"])
        frames = measured_frames(found)
    return {
        **{name: table_of(frame) for name, frame in frames.items()},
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

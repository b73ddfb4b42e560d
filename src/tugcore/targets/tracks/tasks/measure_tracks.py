"""One condition's runs and pauses, and what its figure shows."""

import numpy as np
import pandas as pd

from tugcore.experiments.differences import Recording
from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings, table_of
from tugcore.targets.tracks.settings import MeasureSettings
from tugcore.targets.tracks.tasks.read_tracks import stored_tracks
from tugcore.tracks.measuring.measure import Measured, measure_tracks
from tugcore.tracks.measuring.result_frames import measured_frames


def run(settings: MeasureSettings, needs: Needs) -> Tables:
    with keeping_warnings() as said:
        frames = measured_frames(measured_from(settings, needs["points"]))
    return {
        **{name: table_of(frame) for name, frame in frames.items()},
        "said": {"text": np.append(needs["points"]["said"]["text"], said["text"])},
    }


def measured_from(settings: MeasureSettings, points: Tables) -> Measured:
    camera = Camera(**settings["camera"])
    return measure_tracks(stored_tracks(points), camera=camera, **settings["options"])


def stored_recording(result: Tables) -> Recording:
    """What `run` stored."""
    about = {name: column[0].item() for name, column in result["recording"].items()}
    return Recording(
        estimates=pd.DataFrame(result["estimates"]).set_index("quantity"),
        replicates=pd.DataFrame(result["replicates"]).set_index("replicate"),
        durations=result["durations"]["duration"],
        **about,
    )

"""The differences between the conditions of a set of tracks."""

import numpy as np

from tugcore.experiments.comparison import compared_frames
from tugcore.experiments.differences import Recording
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings, table_of
from tugcore.targets.tracks.settings import CompareTaskSettings
from tugcore.targets.tracks.tasks.measure_tracks import measured_from, stored_recording
from tugcore.tracks.measuring.compare import shortened_recording, track_differences


def run(settings: CompareTaskSettings, needs: Needs) -> Tables:
    def shortened(name: str, seconds: np.ndarray) -> Recording:
        with keeping_warnings():  # its measuring has given them
            measured = measured_from(settings["measuring"][name], needs[f"points/{name}"])
        return shortened_recording(measured, seconds)

    found = track_differences(
        {name: stored_recording(needs[f"measured/{name}"]) for name in settings["conditions"]},
        settings["reference"],
        settings["confidence"],
        paired=settings["paired"],
        shortened=shortened,
    )
    return {name: table_of(frame) for name, frame in compared_frames(found).items()}

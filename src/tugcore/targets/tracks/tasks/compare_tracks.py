"""The differences between the conditions of a set of tracks."""

import numpy as np

from tugcore.pipeline.tasks.common import Needs, Tables, table_of
from tugcore.targets.tracks.settings import CompareSettings
from tugcore.targets.tracks.tasks.measure_tracks import stored_recording
from tugcore.tracks.differences import differences


def run(settings: CompareSettings, needs: Needs) -> Tables:
    recordings = {
        name: stored_recording(needs[f"measured/{name}"]) for name in settings["conditions"]
    }
    found = differences(recordings, settings["reference"], settings["confidence"])
    return {
        "table": table_of(found.table),
        "conclusion": {"text": [found.conclusion]},
        "warnings": {"text": np.array(found.warnings, str)},
    }

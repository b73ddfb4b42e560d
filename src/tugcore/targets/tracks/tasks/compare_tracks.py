"""The differences between the conditions of a set of tracks."""

from tugcore.pipeline.tasks.common import Needs, Tables, table_of
from tugcore.targets.tracks.settings import CompareSettings
from tugcore.targets.tracks.tasks.measure_tracks import stored_recording
from tugcore.tracks.differences import differences
from tugcore.tracks.result_frames import compared_frames


def run(settings: CompareSettings, needs: Needs) -> Tables:
    recordings = {
        name: stored_recording(needs[f"measured/{name}"]) for name in settings["conditions"]
    }
    found = differences(recordings, settings["reference"], settings["confidence"])
    return {name: table_of(frame) for name, frame in compared_frames(found).items()}

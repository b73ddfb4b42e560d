"""The differences between the conditions of a set of traces."""

import pandas as pd

from tugcore.experiments.comparison import compared_frames
from tugcore.pipeline.tasks.common import Needs, Tables, table_of
from tugcore.targets.experiments.settings import CompareSettings
from tugcore.traces.compare import pull_differences


def run(settings: CompareSettings, needs: Needs) -> Tables:
    measured = {
        name: {part: pd.DataFrame(table) for part, table in needs[f"measured/{name}"].items()}
        for name in settings["conditions"]
    }
    found = pull_differences(
        measured, settings["reference"], settings["confidence"], settings["paired"]
    )
    return {name: table_of(frame) for name, frame in compared_frames(found).items()}

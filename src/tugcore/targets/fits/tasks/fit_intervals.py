"""The intervals of a fit's parameters, and of their ratios to the reference condition."""

import json

from tugcore.fitting.intervals.region import SimulationBudget
from tugcore.fitting.result import Solution
from tugcore.pipeline.tasks.common import Needs, Tables, table_of
from tugcore.targets.fits.settings import IntervalSettings
from tugcore.targets.fits.tasks.stored_study import quiet_study_of


def run(settings: IntervalSettings, needs: Needs) -> Tables:
    choice = needs["choice"]
    solution = Solution(
        study=quiet_study_of(settings, needs, settings["reference"]),
        numbers=json.loads(choice["numbers"]["json"][0]),
        point=choice["point"]["coordinate"],
    )
    found = solution.intervals(settings["confidence"], SimulationBudget(**settings["budget"]))
    return {"parameters": table_of(found.parameters), "ratios": table_of(found.ratios)}

"""Every exact quantity of a cargo along one parameter."""

import numpy as np

from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.model.quantities import EXACT_QUANTITIES, MOTILITY_STATES
from tugcore.model.rows import changed_rows
from tugcore.pipeline.settings import CurveSettings
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of


def run(settings: CurveSettings, needs: Needs) -> Tables:
    cargo = cargo_of(settings, needs)
    values = np.array(settings["values"])
    rows = changed_rows(cargo, {settings["parameter"]: values}, len(values))
    solved = solve_points(cargo, rows, EVERYTHING)
    solved["motility"] = np.array(MOTILITY_STATES)[solved["motility"].astype(int)]
    return {"curve": {settings["parameter"]: values, **{q: solved[q] for q in EXACT_QUANTITIES}}}

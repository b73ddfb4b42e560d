"""Every exact quantity of a cargo along one parameter."""

import numpy as np

from tugcore.exact.names import EXACT_QUANTITIES, MOTILITY_STATES
from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.model.rows import changed_rows
from tugcore.tasks.common import Needs, Params, Tables, cargo_of


def run(params: Params, needs: Needs) -> Tables:
    cargo, values = cargo_of(params, needs), np.array(params["values"])
    rows = changed_rows(cargo, {params["parameter"]: values}, len(values))
    solved = solve_points(cargo, rows, EVERYTHING)
    solved["motility"] = np.array(MOTILITY_STATES)[solved["motility"].astype(int)]
    return {"curve": {params["parameter"]: values, **{q: solved[q] for q in EXACT_QUANTITIES}}}

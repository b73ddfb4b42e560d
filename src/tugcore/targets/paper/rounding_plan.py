"""The task that fits a printed row of Table 3 within the rounding of the printed motors."""

import math
from collections.abc import Mapping
from dataclasses import asdict

from tugcore.cache.task import Cost, Task
from tugcore.fitting.parameters import Bounds
from tugcore.inputs.entries import Measurement
from tugcore.model.camera import QUANTITIES
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.motor import PAPER_PARAMETERS, TABLES
from tugcore.pipeline.planner import Planner
from tugcore.targets.fits.fit_plan import search_cost
from tugcore.targets.paper.published import MUTANTS, VARIATIONS
from tugcore.targets.paper.settings import RoundingSettings

_PRINTED_DIGITS = 2
_STEPS = 3


def plan_rounding(tasks: Planner, row: Mapping[str, str], events: float) -> Task:
    """It moves only what the paper fitted and then rounded."""
    name = row["condition"]
    bounds = _rounding_bounds(tasks.project.cargo(name), fixed=_not_fitted(name))
    settings = RoundingSettings(
        bounds=bounds,
        printed={quantity: Measurement(float(row[quantity])) for quantity in QUANTITIES},
        camera=asdict(tasks.project.camera),
        seed=tasks.project.config.seed,
        events=events,
    )
    cost = Cost(events=search_cost(_STEPS, len(bounds), [events]), priority=1)
    return tasks.given(name).task("tugcore.targets.paper.tasks.rounding", settings, cost)


def _not_fitted(condition: str) -> set[str]:
    fixed = {"plus.stall_force"}
    if condition not in MUTANTS:
        fixed.add("minus.stall_force")
    if condition in VARIATIONS:
        fixed.add(VARIATIONS[condition])
    if VARIATIONS.get(condition) == "minus.stall_force":
        fixed.add("minus.backward_velocity")  # it follows the stall force
    return fixed


def _rounding_bounds(cargo: Cargo, fixed: set[str]) -> Bounds:
    bounds = {}
    for team in TEAMS:
        motor = getattr(cargo, team)
        replaced = [
            name for table, names in TABLES.items() if getattr(motor, table) for name in names
        ]
        for name in PAPER_PARAMETERS:
            if f"{team}.{name}" not in fixed and name not in replaced:
                value = getattr(motor, name)
                first_digit = 10 ** math.floor(math.log10(value) + 1e-9)
                half_last_digit = first_digit * 10 ** (1 - _PRINTED_DIGITS) / 2
                bounds[f"{team}.{name}"] = (value - half_last_digit, value + half_last_digit)
    return bounds

"""How near a row of Table 3 comes when its parameters move within Table 2's printed precision.

The bounds leave so little room that the residuals are nearly linear. So one Jacobian serves
every step, and no step needs a trial of its own.
"""

from dataclasses import replace

from tugcore.fitting.kinds.measurements import checked_measurements
from tugcore.fitting.minimisers.stochastic import POLISH, CommonNumbers, damped_step
from tugcore.fitting.models.motor_parameters import free_parameters
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import FINAL_CHECK, derived_seed
from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table
from tugcore.targets.paper.settings import RoundingSettings

# The lengths of simulations, relative to a fit's longest.
_JACOBIAN_LENGTH = 0.5
_STEP_LENGTHS = (0.25, 0.5, 1)
_FINAL_LENGTH = 4
_DAMPING = 0.03
_ERROR = 0.05  # equal weights; the size does not move the minimum


def run(settings: RoundingSettings, needs: Needs) -> Tables:
    cargo = cargo_of(settings, needs)
    seed = settings["seed"]
    events = settings["events"]
    printed = checked_measurements(settings["printed"], Camera(**settings["camera"]), _ERROR)
    free = free_parameters(cargo, settings["bounds"], fixed=())
    function = ConditionResiduals(printed, replace(motors_of(cargo), free=free))
    objective = Objective.alone(function)

    point = objective.start
    trials = CommonNumbers(objective, derived_seed(seed, "rounding"), POLISH)
    jacobian = trials.jacobian(point, _JACOBIAN_LENGTH * events)
    for step, length in enumerate(_STEP_LENGTHS, start=1):
        here = objective.residuals(point, length * events, derived_seed(seed, "rounding", step))
        point = damped_step(
            objective, point, here, jacobian, damping=_DAMPING, radius=POLISH.radius
        )

    final = function.predicted(point, _FINAL_LENGTH * events, derived_seed(seed, FINAL_CHECK))
    summary = {
        "quantity": printed.names,
        "value": final.value,
        "stderr": final.stderr,
        "count": final.samples,
    }
    return {"cargo": cargo_table(function.model_at(point).cargo), "summary": summary}

"""How near a row of Table 3 comes when its parameters move within Table 2's printed precision."""

from functools import partial

from tugcore.fitting.descent import Pace, jacobian, stepped
from tugcore.fitting.problem import FINAL_CHECK, derived_seed, predict
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table
from tugcore.targets.fits.tasks.fit_start import problem_of
from tugcore.targets.paper.settings import RoundingSettings

_LENGTHS = 0.25, 0.5, 1  # of each step's simulation, relative to a fit's longest
_DAMPING = 0.03


def run(settings: RoundingSettings, needs: Needs) -> Tables:
    problem = problem_of(cargo_of(settings, needs), settings["problem"])
    seed, stages = settings["seed"], settings["stages"]
    # The bounds leave so little room that the residuals are nearly linear. So one set of slopes
    # serves every step, and no step needs a trial of its own.
    point, pace = problem.start, Pace(stages[-1] / 2, difference=0.05, radius=0.15)
    shared = partial(problem.residuals, seed=derived_seed(seed, "rounding"))
    slopes = jacobian(shared, problem.box, point, pace)
    for step, length in enumerate(_LENGTHS, 1):
        here = problem.residuals(point, length * stages[-1], derived_seed(seed, "rounding", step))
        point = stepped(problem.box, point, here, slopes, _DAMPING, pace.radius)
    cargo, fresh = problem.cargo_at(point), derived_seed(seed, FINAL_CHECK)
    value, stderr, count = predict(cargo, problem.quantities, problem.camera, 4 * stages[-1], fresh)
    summary = {"quantity": problem.quantities, "value": value, "stderr": stderr, "count": count}
    return {"cargo": cargo_table(cargo), "summary": summary}

"""How near a row of Table 3 comes when its parameters move within Table 2's printed precision."""

from functools import partial

from tugcore.fitting.descent import Pace, improve, jacobian
from tugcore.fitting.problem import FINAL_CHECK, derived_seed, predict
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table
from tugcore.targets.fits.tasks.fit_start import problem_of
from tugcore.targets.paper.settings import RoundingSettings

_STEPS = 3


def run(settings: RoundingSettings, needs: Needs) -> Tables:
    problem = problem_of(cargo_of(settings, needs), settings["problem"])
    seed, stages = settings["seed"], settings["stages"]
    # The bounds leave so little room that one set of slopes serves every step.
    point, pace = problem.start, Pace(stages[-1] / 2, difference=0.05, radius=0.15)
    seeds = (derived_seed(seed, "rounding", step) for step in range(_STEPS))
    trials = [partial(problem.residuals, seed=own) for own in seeds]
    slopes = jacobian(trials[0], problem.box, point, pace)
    for residuals in trials:
        point = improve(residuals, problem.box, point, slopes, pace)
    cargo, fresh = problem.cargo_at(point), derived_seed(seed, FINAL_CHECK)
    value, stderr, count = predict(cargo, problem.quantities, problem.camera, 4 * stages[-1], fresh)
    summary = {"quantity": problem.quantities, "value": value, "stderr": stderr, "count": count}
    return {"cargo": cargo_table(cargo), "summary": summary}

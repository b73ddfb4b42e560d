"""How near a row of Table 3 comes when its parameters move within Table 2's printed precision."""

from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import FINAL_CHECK, derived_seed, predict
from tugcore.fitting.search import Search
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table
from tugcore.targets.fits.tasks.fit_start import problem_of
from tugcore.targets.paper.settings import RoundingSettings


def run(settings: RoundingSettings, needs: Needs) -> Tables:
    problem = problem_of(cargo_of(settings, needs), settings["problem"])
    seed, stages = settings["seed"], settings["stages"]
    # The bounds leave little room, so one short stage of polishing is enough.
    printed, events = problem.point_of(problem.cargo), [stages[-1] / 2]
    outcome = Search(Joint.alone(problem), "least_squares", seed).polish(printed, events, first=0)
    cargo, fresh = problem.cargo_at(outcome.point), derived_seed(seed, FINAL_CHECK)
    value, stderr, count = predict(cargo, problem.quantities, problem.camera, 4 * stages[-1], fresh)
    summary = {"quantity": problem.quantities, "value": value, "stderr": stderr, "count": count}
    return {"cargo": cargo_table(cargo), "summary": summary}

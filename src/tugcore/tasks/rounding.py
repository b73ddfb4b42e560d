"""How near a row of Table 3 comes when its parameters move within Table 2's printed precision."""

from tugcore.fitting.problem import derived_seed, predict
from tugcore.fitting.search import Search
from tugcore.tasks.common import Needs, Params, Tables, cargo_of, cargo_table
from tugcore.tasks.fit_start import problem_of


def run(params: Params, needs: Needs) -> Tables:
    problem = problem_of(cargo_of(params, needs), params["problem"])
    seed, stages = params["seed"], params["stages"]
    # The bounds leave little room, so one short stage of polishing is enough.
    printed, events = problem.point_of(problem.cargo), [stages[-1] / 2]
    outcome = Search(problem, "least_squares", seed).polish(printed, events, first=0)
    cargo, fresh = problem.cargo_at(outcome.point), derived_seed(seed, "verdict")
    value, stderr, count = predict(cargo, problem.quantities, problem.camera, 4 * stages[-1], fresh)
    summary = {"quantity": problem.quantities, "value": value, "stderr": stderr, "count": count}
    return {"cargo": cargo_table(cargo), "summary": summary}

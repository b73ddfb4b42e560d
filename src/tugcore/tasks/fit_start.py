"""One start of one fit."""

from tugcore.fitting.problem import Problem
from tugcore.fitting.search import Search
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo
from tugcore.tasks.common import Needs, Params, Tables, cargo_of, cargo_table, log


def problem_of(cargo: Cargo, spec: Params) -> Problem:
    return Problem(cargo, spec["bounds"], spec["measured"], Camera(**spec["camera"]), spec["error"])


def run(params: Params, needs: Needs) -> Tables:
    problem = problem_of(cargo_of(params, needs), params["problem"])
    search = Search(problem, params["method"], params["seed"], params["start"])
    search.report = log.info
    outcome = search.run(params["stages"], params["spread"])
    cargo = problem.cargo_at(outcome.point)
    return {
        "cargo": cargo_table(cargo),
        "score": {
            "n_plus": [cargo.n_plus],
            "n_minus": [cargo.n_minus],
            "start": [params["start"]],
            "chi_square": [outcome.chi_square],
        },
        "trace": dict(zip(("events", "stage", "distance"), outcome.trace.T, strict=True)),
    }

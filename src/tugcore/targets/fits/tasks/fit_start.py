"""One start of one fit."""

from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import Problem
from tugcore.fitting.search import Search
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table, log
from tugcore.targets.fits.settings import ProblemSettings, StartSettings


def problem_of(cargo: Cargo, spec: ProblemSettings) -> Problem:
    return Problem(cargo, spec["bounds"], spec["measured"], Camera(**spec["camera"]), spec["error"])


def run(settings: StartSettings, needs: Needs) -> Tables:
    problem = problem_of(cargo_of(settings, needs), settings["problem"])
    search = Search(Joint.alone(problem), settings["method"], settings["seed"], settings["start"])
    search.report = log.info
    outcome = search.run(settings["stages"], settings["spread"])
    cargo = problem.cargo_at(outcome.point)
    return {
        "cargo": cargo_table(cargo),
        "score": {
            "n_plus": [cargo.n_plus],
            "n_minus": [cargo.n_minus],
            "start": [settings["start"]],
            "chi_square": [outcome.chi_square],
        },
        "trace": dict(zip(("events", "stage", "distance"), outcome.trace.T, strict=True)),
    }

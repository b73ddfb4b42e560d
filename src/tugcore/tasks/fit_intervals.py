"""The profile-likelihood intervals of a finished fit."""

from tugcore.fitting.profile import profile_intervals
from tugcore.tasks.common import Needs, Params, Tables, columns, log, stored_cargo
from tugcore.tasks.fit_start import problem_of


def run(params: Params, needs: Needs) -> Tables:
    cargo = stored_cargo(needs["fit"])
    problem = problem_of(cargo, params["problem"])
    settings = {name: params[name] for name in ("confidence", "events", "seed", "refit_steps")}
    found = profile_intervals(problem, problem.point_of(cargo), **settings, report=log.info)
    return {"intervals": columns({**row._asdict(), "status": row.status} for row in found)}

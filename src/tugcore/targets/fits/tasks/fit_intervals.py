"""The profile-likelihood intervals of a finished fit."""

from tugcore.fitting.profile import profile_intervals
from tugcore.pipeline.tasks.common import Needs, Tables, columns, log, stored_cargo
from tugcore.targets.fits.settings import IntervalSettings
from tugcore.targets.fits.tasks.fit_start import problem_of


def run(settings: IntervalSettings, needs: Needs) -> Tables:
    cargo = stored_cargo(needs["fit"])
    problem = problem_of(cargo, settings["problem"])
    confidence, events, seed = settings["confidence"], settings["events"], settings["seed"]
    best, steps = problem.point_of(cargo), settings["refit_steps"]
    found = profile_intervals(problem, best, confidence, events, seed, steps, log.info)
    return {"intervals": columns({**row._asdict(), "status": row.status} for row in found)}

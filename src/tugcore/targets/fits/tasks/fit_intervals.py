"""The profile-likelihood intervals of a finished fit."""

from tugcore.fitting.joint import Joint
from tugcore.fitting.profile import profile_intervals
from tugcore.pipeline.tasks.common import Needs, Tables, columns, stored_cargo
from tugcore.targets.fits.settings import IntervalSettings
from tugcore.targets.fits.tasks.fit_start import problem_of


def run(settings: IntervalSettings, needs: Needs) -> Tables:
    cargo = stored_cargo(needs["fit"])
    problem = problem_of(cargo, settings["problem"])
    confidence, events, seed = settings["confidence"], settings["events"], settings["seed"]
    best, steps = problem.point_of(cargo), settings["refit_steps"]
    found = profile_intervals(Joint.alone(problem), best, confidence, events, seed, steps)
    return {"intervals": columns({**row._asdict(), "status": row.status} for row in found)}

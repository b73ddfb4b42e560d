"""One population of an ensemble."""

import pandas as pd

from tugcore.fitting.effort import EnsembleEffort
from tugcore.fitting.ensembles.result import Ensemble
from tugcore.fitting.ensembles.sampling import around_its_start, population_of, shares_of
from tugcore.fitting.solution import Solution
from tugcore.parallel import using
from tugcore.pipeline.tasks.common import Needs, Tables, needs_under, table_of, threads
from tugcore.targets.fits.settings import EnsembleSettings, PopulationSettings
from tugcore.targets.fits.tasks.fit_choice import stored_fit
from tugcore.targets.fits.tasks.stored_study import study_of


def run(settings: PopulationSettings, needs: Needs) -> Tables:
    solution = solution_of(settings, needs)
    effort = EnsembleEffort(**settings["effort"])
    seed = solution.study.design.seed
    with using(threads()):
        members = population_of(shares_of(solution, effort), effort, seed, settings["number"])
    return {"members": table_of(members)}


def solution_of(settings: EnsembleSettings, needs: Needs) -> Solution:
    study = study_of(settings, needs)
    if factor := settings["prior_factor"]:
        return around_its_start(study, factor)
    return stored_fit(study, needs["choice"]).solution


def stored_ensemble(solution: Solution, needs: Needs) -> Ensemble:
    """From the needs "population/<number>"."""
    populations = [pd.DataFrame(each["members"]) for each in needs_under("population", needs)]
    return Ensemble(solution, populations)

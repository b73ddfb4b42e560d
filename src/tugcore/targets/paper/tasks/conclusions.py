"""What the paper's conclusions rest on, for each member of an ensemble of Table 2."""

import math
from contextlib import suppress

import pandas as pd

from tugcore.errors import InputError
from tugcore.fitting.ensembles import prediction  # noqa: F401  `predict` calls it by name
from tugcore.fitting.ensembles.result import Ensemble
from tugcore.model.cargo import TEAMS
from tugcore.pipeline.tasks.common import Needs, Tables, table_of
from tugcore.targets.fits.tasks.fit_population import solution_of, stored_ensemble
from tugcore.targets.paper.settings import ConclusionSettings

_MOST_MEMBERS = 200  # which give a share to within 4 %
_OF_EFFECTS = [f"{name}_{team}" for name in ("run_length", "long_run_velocity") for team in TEAMS]


def run(settings: ConclusionSettings, needs: Needs) -> Tables:
    """A table for the members as they are, and one for each row of Table 3 that varies them."""
    solution = solution_of(settings, needs)
    table = stored_ensemble(solution, needs).table
    ensemble = Ensemble(solution, [table.iloc[:: math.ceil(len(table) / _MOST_MEMBERS)]])
    events, seed = settings["events"], solution.study.design.seed
    found = {"members": ensemble.predict(_OF_EFFECTS, events=events, seed=seed)}
    with suppress(InputError):  # springs have no exact quantities
        exact = ensemble.predict(["motility", "mean_velocity"])
        found["members"] = pd.concat([found["members"], exact], axis="columns")
    for row in {**settings["factors"], **settings["changes"]}:
        with suppress(InputError):  # a measured law may replace the parameter
            found[row] = ensemble.predict(
                _OF_EFFECTS,
                settings["changes"].get(row),
                factors=settings["factors"].get(row),
                events=events,
                seed=seed,
            )
    return {name: table_of(each) for name, each in found.items()}

"""An ensemble under priors around its start. Its cargo is that of its medians."""

import numpy as np

from tugcore.fitting.ensembles.result import ensemble_frames
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_table, table_of
from tugcore.targets.fits.settings import SummarySettings
from tugcore.targets.fits.tasks.fit_population import solution_of, stored_ensemble


def run(settings: SummarySettings, needs: Needs) -> Tables:
    ensemble = stored_ensemble(solution_of(settings, needs), needs)
    objective = ensemble.solution.objective()
    medians = objective.point_of(ensemble.table[objective.names].median().to_numpy())
    (model,) = objective.models_at(medians).values()
    frames = ensemble_frames(ensemble, settings["confidence"])
    priors = ensemble.solution.study.design.priors
    summary = frames["ensemble_summary"]
    summary[["prior", "prior_error"]] = [priors[name] for name in summary["parameter"]]
    at_bounds = ensemble.intervals(settings["confidence"]).parameters.filter(like="_at_bound")
    frames["ensemble_summary"] = summary.join(at_bounds, on="parameter")
    return {name: table_of(frame) for name, frame in frames.items()} | {
        "cargo": cargo_table(model.cargo),
        "warnings": {"text": np.array(ensemble.warnings, str)},
    }

"""A fit's intervals, and with them the finished fit, since their search may find a better one."""

import numpy as np

from tugcore.fitting.ensembles.replicates import check_agreement
from tugcore.fitting.ensembles.result import CONFIDENCE, Ensemble, ensemble_frames
from tugcore.fitting.intervals.exact import SimulationBudget
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.result import Fit
from tugcore.fitting.result_frames import fit_frames
from tugcore.fitting.solution import Solution
from tugcore.parallel import using
from tugcore.pipeline.tasks.common import (
    EARLY,
    Needs,
    Tables,
    cargo_table,
    log,
    needs_under,
    table_of,
    threads,
)
from tugcore.targets.fits.settings import IntervalSettings
from tugcore.targets.fits.tasks.fit_choice import stored_fit
from tugcore.targets.fits.tasks.fit_population import stored_ensemble
from tugcore.targets.fits.tasks.stored_study import study_of


def run(settings: IntervalSettings, needs: Needs) -> Tables:
    chosen = stored_fit(study_of(settings, needs), needs["choice"])
    ensemble = stored_ensemble(chosen.solution, needs) if needs_under("population", needs) else None
    with using(threads()):
        if ensemble:
            solution, intervals = chosen.solution, _sampled(ensemble, settings)
        else:
            solution, intervals = _profiled(chosen, settings)
    fit = Fit(
        solution,
        chosen.starts,
        chosen.progress,
        intervals,
        judgement=chosen.judgement if solution is chosen.solution else None,
        confidence=settings["confidence"],
        workers=threads(),
    )
    if fit.verdict != chosen.verdict:
        log.info("%sthe search for intervals found a better fit: %s", EARLY, fit.verdict)
    about_data = [text for data in needs_under("data", needs) for text in data["said"]["text"]]
    said = dict.fromkeys([*about_data, *fit.warnings])
    frames = fit_frames(fit, intervals)
    if ensemble:
        said |= dict.fromkeys(f"{text}, under fitting.ensemble" for text in ensemble.warnings)
        frames |= ensemble_frames(ensemble, settings["confidence"])
    tables = {name: table_of(frame) for name, frame in frames.items()}
    if "model" not in settings:
        tables["cargo"] = cargo_table(fit.cargo)
    return tables | {"warnings": {"text": np.array(list(said), str)}}


def _profiled(fit: Fit, settings: IntervalSettings) -> tuple[Solution, Intervals]:
    if not settings["intervals"]:
        return fit.solution, fit.solution.unprofiled(why="no interval (intervals: false)")
    if settings["intervals"] == "if_good" and fit.goodness.is_poor and not fit.goodness.is_widened:
        return fit.solution, fit.solution.unprofiled(why="no interval, as the fit is poor")
    return fit.solution.profiled(settings["confidence"], SimulationBudget(**settings["budget"]))


def _sampled(ensemble: Ensemble, settings: IntervalSettings) -> Intervals:
    solution = ensemble.solution
    if solution.objective().has_replicates and not ensemble.warnings:
        _, profiled = solution.profiled(CONFIDENCE, SimulationBudget(**settings["budget"]))
        check_agreement(ensemble.summary(), profiled.parameters)
    return ensemble.intervals(settings["confidence"])

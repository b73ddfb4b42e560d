"""A fit's intervals, and with them the finished fit, since their search may find a better one."""

import numpy as np

from tugcore.fitting.intervals.region import SimulationBudget
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.result import Fit
from tugcore.fitting.result_frames import fit_frames
from tugcore.fitting.solution import Solution
from tugcore.parallel import using
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_table, needs_under, table_of, threads
from tugcore.targets.fits.settings import IntervalSettings
from tugcore.targets.fits.tasks.fit_choice import stored_fit
from tugcore.targets.fits.tasks.stored_study import study_of


def run(settings: IntervalSettings, needs: Needs) -> Tables:
    chosen = stored_fit(study_of(settings, needs), needs["choice"])
    with using(threads()):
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
    about_data = [text for data in needs_under("data", needs) for text in data["said"]["text"]]
    said = dict.fromkeys([*about_data, *fit.warnings])
    tables = {name: table_of(frame) for name, frame in fit_frames(fit, intervals).items()}
    if "model" not in settings:
        tables["cargo"] = cargo_table(fit.cargo)
    return tables | {"warnings": {"text": np.array(list(said), str)}}


def _profiled(fit: Fit, settings: IntervalSettings) -> tuple[Solution, Intervals]:
    if not settings["intervals"]:
        return fit.solution, fit.solution.unprofiled(why="no interval (intervals: false)")
    if settings["intervals"] == "if_good" and fit.goodness.is_poor and not fit.goodness.is_widened:
        return fit.solution, fit.solution.unprofiled(why="no interval, as the fit is poor")
    return fit.solution.profiled(settings["confidence"], SimulationBudget(**settings["budget"]))

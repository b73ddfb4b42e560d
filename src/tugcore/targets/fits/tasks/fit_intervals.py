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
    return {
        **{name: table_of(frame) for name, frame in fit_frames(fit, intervals).items()},
        "cargo": cargo_table(
            fit.cargo if fit.solution.study.design.has_motors else fit.solution.study.cargo
        ),
        "warnings": {"text": np.array(list(said), str)},
    }


def _profiled(fit: Fit, settings: IntervalSettings) -> tuple[Solution, Intervals]:
    if not settings["intervals"]:
        return fit.solution, fit.solution.unprofiled(why="no interval (intervals: false)")
    # A plain model that misses by little has its intervals widened instead.
    is_widened = fit.goodness.is_useful and not fit.solution.study.design.has_motors
    if settings["intervals"] == "if_good" and fit.goodness.is_poor and not is_widened:
        return fit.solution, fit.solution.unprofiled(why="no interval, as the fit is poor")
    return fit.solution.profiled(settings["confidence"], SimulationBudget(**settings["budget"]))

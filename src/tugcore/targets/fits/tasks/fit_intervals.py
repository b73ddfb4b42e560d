"""A fit's intervals, and with them the finished fit, since their search may find a better one."""

import numpy as np
import pandas as pd

from tugcore.fitting.intervals.region import SimulationBudget
from tugcore.fitting.result import Fit
from tugcore.fitting.result_frames import fit_frames
from tugcore.pipeline.tasks.common import (
    Needs,
    Tables,
    cargo_table,
    keeping_warnings,
    needs_under,
    table_of,
)
from tugcore.targets.fits.settings import IntervalSettings
from tugcore.targets.fits.tasks.fit_choice import stored_solution
from tugcore.targets.fits.tasks.stored_study import study_of


def run(settings: IntervalSettings, needs: Needs) -> Tables:
    about_files = [text for read in needs_under("points", needs) for text in read["said"]["text"]]
    with keeping_warnings() as about_data:
        study = study_of(settings, needs)
    choice = needs["choice"]
    budget = SimulationBudget(**settings["budget"])
    solution, intervals = stored_solution(study, choice).profiled(settings["confidence"], budget)
    fit = Fit(
        solution,
        starts=pd.DataFrame(choice["starts"]),
        progress=pd.DataFrame(choice["progress"]),
        intervals=intervals,
    )

    said = dict.fromkeys([*about_files, *about_data["text"], *fit.warnings])
    return {
        **{name: table_of(frame) for name, frame in fit_frames(fit, intervals).items()},
        "cargo": cargo_table(fit.cargo),
        "warnings": {"text": np.array(list(said), str)},
    }

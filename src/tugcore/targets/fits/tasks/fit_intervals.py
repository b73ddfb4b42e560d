"""A fit's intervals, and with them the finished fit, since their search may find a better one."""

import numpy as np
import pandas as pd

from tugcore.fitting.intervals.region import SimulationBudget
from tugcore.fitting.parameters import MEAN_NUMBERS, MOTOR_NUMBERS
from tugcore.fitting.result import Fit
from tugcore.fitting.selection.candidates import level_of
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

    objective = solution.objective()
    said = dict.fromkeys([*about_files, *about_data["text"], *fit.warnings])
    frames = {"parameters": intervals.parameters, "ratios": intervals.ratios, **_frames(fit)}
    return {
        "cargo": cargo_table(fit.cargo),
        "about": {
            "is_polar": [study.is_polar],
            "has_replicates": [objective.has_replicates],
            "level": [level_of(objective)],
        },
        "conclusion": {"text": [fit.conclusion]},
        "warnings": {"text": np.array(list(said), str)},
        **{name: table_of(frame) for name, frame in frames.items()},
    }


def _frames(fit: Fit) -> dict[str, pd.DataFrame]:
    frames = {
        "scores": fit.scores,
        "starts": fit.starts,
        "scan": fit.scan,
        "progress": fit.progress,
        "bounds": _bounds(fit),
        "fitted": _fitted_in_cargo(fit),
    }
    if fit.comparison is not None:
        frames["comparison"] = _naming_conditions(fit, fit.comparison)
    if fit.models is not None:
        frames["models"] = fit.models
        frames["distributions"] = _naming_conditions(fit, fit.distributions())
        frames["optics"] = _other_optics(fit)
    if fit.which_changed is not None:
        frames["which_changed"] = fit.which_changed
    return frames


def _bounds(fit: Fit) -> pd.DataFrame:
    """A row for each coordinate of the fit."""
    objective = fit.solution.objective()
    return pd.DataFrame(
        {
            "parameter": objective.names,
            "low": objective.values_at(objective.box.low),
            "high": objective.values_at(objective.box.high),
            "has_interval": fit.solution.study.has_interval(objective),
        }
    )


def _other_optics(fit: Fit) -> pd.DataFrame:
    """Those that have no row among the intervals."""
    bounds = _bounds(fit)
    table = pd.DataFrame(fit.optics.items(), columns=["parameter", "value"])
    return table[~table["parameter"].isin(bounds["parameter"][bounds["has_interval"]])]


def _fitted_in_cargo(fit: Fit) -> pd.DataFrame:
    """The parameters of the first condition's cargo that the fit set."""
    first = fit.solution.objective().terms[0].function
    names = [name for free in first.parameters for name in free.sets]
    if set(MEAN_NUMBERS) & set(first.names):
        names += MOTOR_NUMBERS
    return pd.DataFrame({"parameter": names})


def _naming_conditions(fit: Fit, frame: pd.DataFrame) -> pd.DataFrame:
    """So that a figure need not know whether the fit is a joint one."""
    study = fit.solution.study
    return frame if study.by_condition else frame.assign(condition=study.reference)

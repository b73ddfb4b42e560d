"""A fit as plain tables: what the cache stores, and the figure shows."""

import pandas as pd

from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.parameters import MEAN_NUMBERS, MOTOR_NUMBERS
from tugcore.fitting.result import Fit
from tugcore.fitting.selection.candidates import level_of


def fit_frames(fit: Fit, intervals: Intervals) -> dict[str, pd.DataFrame]:
    study = fit.solution.study
    objective = fit.solution.objective()
    about = {
        "is_polar": study.is_polar,
        "by_condition": study.by_condition,
        "reference": study.reference,
        "has_replicates": objective.has_replicates,
        "level": level_of(objective),
    }
    bounds = _bounds(fit)
    frames = {
        "about": pd.DataFrame([about]),
        "conclusion": pd.DataFrame({"text": [fit.conclusion]}),
        "warnings": pd.DataFrame({"text": fit.warnings}, dtype=str),
        "parameters": intervals.parameters,
        "ratios": intervals.ratios,
        "scores": fit.scores,
        "starts": fit.starts,
        "scan": fit.scan,
        "progress": fit.progress,
        "bounds": bounds,
        "fitted": _fitted_in_cargo(fit),
    }
    if fit.comparison is not None:
        frames["comparison"] = _naming_conditions(fit, fit.comparison)
    if fit.models is not None:
        frames["models"] = fit.models
        frames["distributions"] = _naming_conditions(fit, fit.distributions())
        frames["optics"] = _other_optics(fit, bounds)
    if fit.which_changed is not None:
        frames["which_changed"] = fit.which_changed
    return {
        name: frame.reset_index() if any(frame.index.names) else frame
        for name, frame in frames.items()
    }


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


def _other_optics(fit: Fit, bounds: pd.DataFrame) -> pd.DataFrame:
    """Those that have no row among the intervals."""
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

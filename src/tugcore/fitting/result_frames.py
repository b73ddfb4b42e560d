"""A fit as plain tables: what the cache stores, and the figure shows."""

import pandas as pd

from tugcore.fitting.changes.hypotheses import level_of
from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.parameters import Subject
from tugcore.fitting.result import Fit
from tugcore.fitting.titration import titration_table


def fit_frames(fit: Fit, intervals: Intervals) -> dict[str, pd.DataFrame]:
    study = fit.solution.study
    objective = fit.solution.objective()
    about = {
        "is_polar": study.is_polar,
        "by_condition": study.design.by_condition,
        "reference": study.design.reference,
        "has_replicates": objective.has_replicates,
        "is_poor": fit.goodness.is_poor,
        "is_useful": fit.goodness.is_useful,
        "miss": fit.miss,
        "level": level_of(fit.solution),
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
        "fixed": _fixed(fit),
    }
    if fit.comparison is not None:
        frames["comparison"] = _naming_conditions(fit, fit.comparison)
    if fit.models is not None:
        frames["models"] = fit.models
    if fit.optics:
        frames["optics"] = _other_optics(fit, bounds)
    frames |= _chart_frames(fit)
    if (titration := titration_table(fit)) is not None:
        frames["titration"] = titration
    if study.design.seeks_changes and fit.suspects is not None:
        frames["suspects"] = fit.suspects
    if fit.which_changed is not None:
        frames["which_changed"] = fit.which_changed
    return {
        name: frame.reset_index() if any(frame.index.names) else frame
        for name, frame in frames.items()
    }


def _chart_frames(fit: Fit) -> dict[str, pd.DataFrame]:
    """A table for each name of charts, and "charts", whose rows say where each lies in its own."""
    rows = []
    tables: dict[str, list[pd.DataFrame]] = {}
    for condition, charts in fit.charts.items():
        for chart in charts:
            earlier = tables.setdefault(chart.name, [])
            first = sum(map(len, earlier))
            place = {"condition": condition, "first": first, "stop": first + len(chart.table)}
            rows.append(chart._asdict() | place)
            earlier.append(chart.table.assign(condition=condition)[["condition", *chart.table]])
    if not rows:
        return {}
    frames = {name: pd.concat(each, ignore_index=True) for name, each in tables.items()}
    return frames | {"charts": pd.DataFrame(rows).drop(columns="table")}


def _bounds(fit: Fit) -> pd.DataFrame:
    """A row for each coordinate of the fit."""
    objective = fit.solution.objective()
    return pd.DataFrame(
        {
            "parameter": objective.names,
            "low": objective.values_at(objective.box.low),
            "high": objective.values_at(objective.box.high),
            "has_interval": fit.solution.study.has_interval(objective),
            # Shares and motor numbers may be zero, and diffusion is far smaller than all else.
            "has_own_axis": [
                each.low <= 0 or bool(each.mean_of) or each.subject != Subject.MOTION
                for each in objective.parameters
            ],
        }
    )


def _other_optics(fit: Fit, bounds: pd.DataFrame) -> pd.DataFrame:
    """Those that have no row among the intervals."""
    table = pd.DataFrame(fit.optics.items(), columns=["parameter", "value"])
    study = fit.solution.study
    words = Words(fit.solution.objective().parameters, study)
    table["words"] = [words.property(name.rpartition("/")[2]) for name in table["parameter"]]
    return table[~table["parameter"].isin(bounds["parameter"][bounds["has_interval"]])]


def _fixed(fit: Fit) -> pd.DataFrame:
    """What the first condition's model holds, and the fit did not set."""
    _, function, columns, _ = fit.solution.objective().parts[0]
    fitted = {name for each in function.parameters for name in (*each.sets, each.mean_of)}
    settings = function.model_at(fit.solution.point[columns]).settings
    rows = [(name, value) for name, value in settings.items() if name not in fitted]
    return pd.DataFrame(rows, columns=["parameter", "value"]).astype({"value": float})


def _naming_conditions(fit: Fit, frame: pd.DataFrame) -> pd.DataFrame:
    """So that a figure need not know whether the fit is a joint one."""
    design = fit.solution.study.design
    return frame if design.by_condition else frame.assign(condition=design.reference)

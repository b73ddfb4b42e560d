"""What a plain model finds: runs, pauses and diffusion, with no claim of a mechanism."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.parameters import DIFFUSION, IMMOBILE
from tugcore.model.replicates import holding_by_holm
from tugcore.wording import amount, as_factor, listed, sentence, span

_DETERMINED = ("determined", "includes zero")


def values_in(condition: str, intervals: Intervals, words: Words) -> list[str]:
    """`condition` is empty where there is only one."""
    table = intervals.parameters
    prefix = f"{condition}/" if condition else ""
    rows = {
        name.removeprefix(prefix): row for name, row in table.iterrows() if name.startswith(prefix)
    }
    clauses = []
    for owner, runs in words.runs.items():
        if f"{owner}.velocity" in rows:
            speed, time = (
                _quoted(name, rows[name]) for name in (f"{owner}.velocity", f"{owner}.time")
            )
            clauses.append(f"{runs} go at {speed} and last {time}")
    if "pause.time" in rows:
        clauses.append(f"pauses last {_quoted('pause.time', rows['pause.time'])}")
    for name in ("drift_velocity", DIFFUSION, IMMOBILE):
        if name in rows:
            clauses.append(f"{words.property(name)} is {_quoted(name, rows[name])}")
    if condition:
        clauses[0] = f"in {condition}, {clauses[0]}"
    return [sentence(clause) for clause in clauses]


def differences_in(
    condition: str,
    reference: str,
    intervals: Intervals,
    p_values: Mapping[str, float],
    level: float,
    words: Words,
) -> list[str]:
    """`p_values` are those of a difference, by parameter. A claim needs its interval too."""
    names = list(p_values)
    holds = holding_by_holm(np.array([p_values[name] for name in names]), level)
    found = []
    for name in np.array(names)[holds].tolist():
        own, base = (intervals.parameters.loc[f"{each}/{name}"] for each in (condition, reference))
        if f"{condition}/{name}" in intervals.ratios.index:
            ratio = intervals.ratios.loc[f"{condition}/{name}"]
            if not ratio["low"] <= 1 <= ratio["high"]:
                found.append(f"{words.as_factor(name, ratio['value'])} ({_ends(ratio)})")
        elif not base["low"] <= own["value"] <= base["high"]:
            against = f"against {amount(name, base['value'])}"
            found.append(f"{words.property(name)} is {_quoted(name, own)}, {against}")
    if not found:
        return [f"No difference was detected from {reference} to {condition}."]
    return [f"In {condition}, compared with {reference}, {listed(found)}."]


def _quoted(name: str, row: pd.Series) -> str:
    """A value whose interval says little is not quoted."""
    if np.isnan(row["low"]):
        return f"about {amount(name, row['value'])}"
    if row["status"] in _DETERMINED:
        return f"{amount(name, row['value'])} ({span(name, row['low'], row['high'])})"
    if row["low_at_bound"] and row["high_at_bound"]:
        return "what the data do not determine"
    if row["low_at_bound"]:
        return f"at most {amount(name, row['high'])}"
    if row["high_at_bound"]:
        return f"at least {amount(name, row['low'])}"
    return f"{amount(name, row['low'], with_unit=False)} to {amount(name, row['high'])}"


def _ends(ratio: pd.Series) -> str:
    if ratio["low_at_bound"]:
        return f"at most {as_factor(ratio['high'])}"
    if ratio["high_at_bound"]:
        return f"at least {as_factor(ratio['low'])}"
    return f"{as_factor(ratio['low'])} to {as_factor(ratio['high'])}"

"""Fitted values in sentences: a plain model's runs and pauses, or the motors' own parameters."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.parameters import DIFFUSION, IMMOBILE
from tugcore.model.replicates import holding_by_holm
from tugcore.wording import amount, as_factor, listed, sentence, with_interval

_DETERMINED = ("determined", "includes zero")
_TELLING_LIMIT = 10  # the factor from the best value, within which a single limit is worth quoting


def values_in(condition: str, intervals: Intervals, words: Words) -> list[str]:
    """`condition` is empty where there is only one."""
    table = intervals.parameters
    prefix = f"{condition}/" if condition else ""
    rows = {
        name.removeprefix(prefix): row for name, row in table.iterrows() if name.startswith(prefix)
    }
    quoted = {name: _quoted(name, row) for name, row in rows.items()}
    clauses = []
    for owner, runs in words.runs.items():
        verbs = {"go at": quoted.get(f"{owner}.velocity"), "last": quoted.get(f"{owner}.time")}
        known = [f"{verb} {value}" for verb, value in verbs.items() if value]
        if known:
            clauses.append(f"{runs} {listed(known)}")
    if quoted.get("pause.time"):
        clauses.append(f"pauses last {quoted['pause.time']}")
    for name in ("drift_velocity", "ending_rate", DIFFUSION, IMMOBILE):
        if quoted.get(name):
            median = " of the median cargo" * (name == DIFFUSION and "diffusion_spread" in rows)
            clauses.append(f"{words.property(name)}{median} is {quoted[name]}")
    unknown = [
        words.property(name) for name, text in quoted.items() if not text and "spread" not in name
    ]
    if unknown:
        clauses.append(f"the tracks do not determine {listed(unknown, 'or')}")
    if condition:
        clauses[0] = f"in {condition}, {clauses[0]}"
    return [sentence(clause) for clause in clauses]


def motor_values(
    bare_names: Collection[str], reference: str, intervals: Intervals, words: Words
) -> list[str]:
    """The parameters that an experiment was done for, as the reference has them."""
    said = []
    for full_name, row in intervals.parameters.iterrows():
        condition, _, name = full_name.rpartition("/")
        if name.rpartition(".")[2] in bare_names and condition in ("", reference):
            quoted = _quoted(name, row) or "not determined"
            where = f"in {condition}, " if condition else ""
            said.append(sentence(f"{where}{words.property(name)} is {quoted}"))
    return said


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
            values = f"{amount(name, own['value'])}, against {amount(name, base['value'])}"
            found.append(f"{words.property(name)} is {values}")
    if not found:
        return [f"No difference was detected from {reference} to {condition}."]
    return [f"In {condition}, compared with {reference}, {listed(found)}."]


def _quoted(name: str, row: pd.Series) -> str:
    """The value only if it is determined; else its limits. Empty if those say next to nothing."""
    if np.isnan(row["low"]):
        return f"about {amount(name, row['value'])}"
    if row["status"] in _DETERMINED:
        return with_interval(name, row["value"], row["low"], row["high"])
    if not (row["low_at_bound"] or row["high_at_bound"]):
        return f"{amount(name, row['low'], with_unit=False)} to {amount(name, row['high'])}"
    if (
        row["high_at_bound"]
        and row["low"] > row["value"] / _TELLING_LIMIT
        and not row["low_at_bound"]
    ):
        return f"{amount(name, row['low'])} or more"
    is_telling = row["high"] < _TELLING_LIMIT * row["value"] or name in (DIFFUSION, IMMOBILE)
    return f"{amount(name, row['high'])} or less" if is_telling and not row["high_at_bound"] else ""


def _ends(ratio: pd.Series) -> str:
    if ratio["low_at_bound"]:
        return f"at most {as_factor(ratio['high'])}"
    if ratio["high_at_bound"]:
        return f"at least {as_factor(ratio['low'])}"
    return f"{as_factor(ratio['low'])} to {as_factor(ratio['high'])}"

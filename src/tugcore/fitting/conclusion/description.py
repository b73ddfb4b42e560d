"""Fitted values in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.parameters import AS_PRIOR, FreeParameter
from tugcore.wording import amount, listed, quoted, with_interval

_DETERMINED = ("determined", "includes zero")
_TELLING_LIMIT = 10  # the factor from the best value, within which a single limit is worth quoting


def values_in(
    condition: str, parameters: Sequence[FreeParameter], intervals: Intervals, words: Words
) -> list[str]:
    """Clauses. `condition` is empty where there is only one."""
    table = intervals.parameters
    by_subject: dict[str, list[str]] = {}
    unknown = []
    for each in parameters:
        name = each.name if each.name in table.index else f"{condition}/{each.name}"
        subject, verb = each.told_as or (words.property(each.name), "is")
        if size := _size_of(each, table.loc[name]):
            echo = " (only its prior)" if table.at[name, "status"] == AS_PRIOR else ""
            by_subject.setdefault(subject, []).append(f"{verb} {size}{echo}")
        else:
            unknown.append(words.property(each.name))
    clauses = [f"{subject} {listed(said)}" for subject, said in by_subject.items()]
    if unknown:
        clauses.append(f"the data do not determine {listed(unknown, 'or')}")
    is_all_shared = all(each.name in table.index for each in parameters)
    if condition and clauses and not is_all_shared:
        clauses[0] = f"in {quoted(condition)}, {clauses[0]}"
    return clauses


def _size_of(parameter: FreeParameter, row: pd.Series) -> str:
    """The value only if it is determined; else its limits. Empty if those say next to nothing."""
    name = parameter.name
    if np.isnan(row["low"]):
        return f"about {amount(name, row['value'])}"
    if row["status"] in _DETERMINED:
        return with_interval(name, row["value"], row["low"], row["high"])
    if row["low_at_bound"] and row["high_at_bound"]:
        return ""
    if row["low_at_bound"]:
        is_telling = parameter.vanishes or row["high"] < _TELLING_LIMIT * row["value"]
        return f"{amount(name, row['high'])} or less" if is_telling else ""
    if row["high_at_bound"]:
        is_telling = row["low"] > row["value"] / _TELLING_LIMIT
        return f"{amount(name, row['low'])} or more" if is_telling else ""
    return f"{amount(name, row['low'], with_unit=False)} to {amount(name, row['high'])}"

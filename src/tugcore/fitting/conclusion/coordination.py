"""What a fit says of the paper's own question: a tug-of-war, or coordinated teams."""

import numpy as np
import pandas as pd

from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.models.motor_parameters import COORDINATION
from tugcore.wording import quoted


def about_coordination(intervals: Intervals, are_numbers_scanned: bool) -> list[str]:
    """A clause for each coordination that was fitted."""
    clauses = []
    for full_name, row in intervals.parameters.iterrows():
        condition, _, name = full_name.rpartition("/")
        if name == COORDINATION:
            clause = (f"in {quoted(condition)}, " if condition else "") + _allowed(row)
            if _leaves_out_zero(row) and not are_numbers_scanned:
                clause += ", but wrong motor numbers can look like that, so scan them"
            clauses.append(clause)
    return clauses


def _leaves_out_zero(row: pd.Series) -> bool:
    return bool(row["low"] > 0 and not row["low_at_bound"] and not row["low_is_rough"])


def _allowed(row: pd.Series) -> str:
    if np.isnan(row["low"]):
        return "without intervals, the fit cannot say whether the teams are coordinated"
    if _leaves_out_zero(row):
        return (
            f"the teams are coordinated: an opposing motor lowers binding by {row['value']:.0%} "
            f"({row['low']:.0%} to {row['high']:.0%}), where a pure tug-of-war has 0"
        ).replace("%", " %")
    if row["low"] > 0 and not row["low_at_bound"]:
        return (
            f"the data allow a coordination up to {row['high']:.2f}; the simulations were too "
            "few to rule out 0, so raise fitting.interval_steps"
        )
    if row["low"] > 0:
        return f"the data allow a coordination up to {row['high']:.2f}; its bounds leave out 0"
    if row["high_at_bound"]:
        return "the data cannot tell a pure tug-of-war from coordinated teams"
    return f"the data allow a pure tug-of-war, and a coordination of up to {row['high']:.2f}"

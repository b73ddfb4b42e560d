"""The last column of Table 3: whether a change enhances or impairs each direction."""

import math

import pandas as pd

from tugcore.model.cargo import TEAMS


def net_effect(values: pd.Series, reference: pd.Series, threshold: float) -> str:
    """How each direction changed from Wt II, as "plus/minus"."""
    return "/".join(_effect(team, values, reference, threshold) for team in TEAMS)


def _effect(team: str, values: pd.Series, reference: pd.Series, threshold: float) -> str:
    """The run length decides if its change passes the threshold, and else the long runs' speed."""
    for quantity in (f"run_length_{team}", f"long_run_velocity_{team}"):
        change = values[quantity] / reference[quantity] - 1
        if math.isnan(change):
            return "missing"
        if abs(change) > threshold:
            return "enhanced" if change > 0 else "impaired"
    return "unchanged"

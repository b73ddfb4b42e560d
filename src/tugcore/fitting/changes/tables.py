"""Two views of the tested hypotheses: the suspects, and the ranking of the listed candidates."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tugcore.fitting.changes.hypotheses import ALL, NONE, level_of
from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.solution import Solution

POSSIBLE = "possible"
RULED_OUT = "ruled out"
DETECTED = "is_change_detected"
_SIZES = ["value", "reference", "low", "high"]


def suspects_in(
    condition: str, tested: pd.DataFrame, solution: Solution, intervals: Intervals
) -> pd.DataFrame:
    """As `Fit.suspects`, for one condition."""
    table = tested.drop([NONE, ALL], errors="ignore").sort_values("above_best", kind="stable")
    table["status"] = np.where(table["p_value"] < level_of(solution), RULED_OUT, POSSIBLE)
    table[DETECTED] = bool(tested.at[NONE, "p_value"] < level_of(solution))
    objective = solution.objective()
    point = solution.point if intervals.better is None else intervals.better
    fitted = dict(zip(objective.names, objective.values_at(point), strict=True))
    fitted |= intervals.parameters["value"].to_dict()  # an ensemble has its medians there
    for name in table.index:
        own = f"{condition}/{name}"
        if own in fitted:
            base = f"{solution.study.design.reference}/{name}"
            reference = fitted.get(base, table.at[name, "reference"])
            table.loc[name, _SIZES] = [fitted[own], reference, *_ends(own, reference, intervals)]
    columns = ["value", "above_best", "status", "reference", "low", "high", DETECTED]
    return table[columns].rename_axis("property")


def candidates_ranked(
    tested: Mapping[str, pd.DataFrame], solution: Solution, chi_square: float
) -> pd.DataFrame:
    """As `Fit.which_changed`. The fit's own `chi_square` is that with all of them differing."""
    objective = solution.objective()
    names = [NONE, *solution.study.design.roles.candidates, ALL]
    table = pd.DataFrame(
        {"chi_square": chi_square, "parameters": len(objective.names), "p_value": 1.0},
        index=pd.Index(names, name="differs"),
    )
    for own in tested.values():
        is_fitted = table.index.isin(own.index)
        listed = own.reindex(names).fillna(own.loc[NONE])  # a condition may fix a candidate
        table["chi_square"] += listed["q"] - listed.at[ALL, "q"]
        table["p_value"] = np.minimum(table["p_value"], listed["p_value"])
        differing = is_fitted.astype(int)
        differing[[0, -1]] = 0, is_fitted[1:-1].sum()
        table["parameters"] -= differing[-1] - differing

    akaike = table["chi_square"] + 2 * table["parameters"]
    table.insert(2, "above_best", akaike - akaike.min())
    freedoms = len(objective.penalty) - table["parameters"]
    goodness = table["chi_square"].combine(freedoms, chance_of)
    table["status"] = _statuses(table["p_value"] >= level_of(solution), goodness < POOR_FIT)
    return table.sort_values("above_best", kind="stable")


def _ends(name: str, reference: float, intervals: Intervals) -> np.ndarray:
    """Those of its ratio if it has one, or else its own. NaN if it has none."""
    if name in intervals.ratios.index:
        return reference * intervals.ratios.loc[name, ["low", "high"]].to_numpy()
    return intervals.parameters[["low", "high"]].reindex([name]).to_numpy()[0]


def _statuses(stands: pd.Series, is_poor: pd.Series) -> pd.Series:
    """A model that fits poorly explains nothing, however it ranks."""
    explains, not_needed = "explains the data", "not needed"
    standing_singles = stands.drop([NONE, ALL]).sum()
    of_singles = explains if standing_singles == 1 else "cannot be told apart"
    statuses = pd.Series(not_needed if stands[NONE] else of_singles, index=stands.index)
    statuses[NONE] = "kept"
    statuses[ALL] = not_needed if stands[NONE] or standing_singles else explains
    statuses[is_poor | is_poor[ALL]] = "fits poorly"
    return statuses.where(stands, RULED_OUT)

"""The scatter between replicates, in the likelihood of an ensemble.

The fit is made again without each replicate g, which changes its residuals by d_g. With the
jackknife's scale c, the residuals so scatter along the model by

    S = (t / z)² · Σ c · d_g d_gᵀ

where Student's t over the normal z allows for few replicates, at 95 %. The pooled data claim a
variance of 1 in every direction. So along each eigenvector of S, the residuals are divided by the
root of its eigenvalue, wherever that is larger. Profile intervals are widened in the same way.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from tugcore.errors import InputError
from tugcore.fitting.intervals.jackknife import Refits
from tugcore.fitting.intervals.profile import Direction
from tugcore.fitting.residuals.objective import Objective

_QUANTILE = 0.975
MOST_APART = 1.6  # the factor between the widths of the two kinds of interval
_PROFILES = "use its profile intervals instead"


def check_pairs_can_be_sampled(objective: Objective) -> None:
    if objective.is_paired and objective.has_errors_from_replicates:
        raise InputError(
            "an ensemble cannot allow for pairs in a table of measurements, and its ratios would "
            f"be too wide; {_PROFILES}"
        )


def weights_between(refits: Refits, objective: Objective, columns: np.ndarray) -> np.ndarray:
    """W, for the residuals of the data. The degrees of freedom are those of these coordinates."""
    rows = objective.prior_rows.start
    freedom = np.median([refits.scatter(Direction(1, column).of).freedom for column in columns])
    scatter = np.zeros((rows, rows))
    for deviations, jackknife in refits.replicated:
        changes = refits.residual_changes(deviations)[:, :rows]
        scatter += jackknife.scale * changes.T @ changes
    variances, axes = np.linalg.eigh(
        scatter * (stdtrit(freedom, _QUANTILE) / ndtri(_QUANTILE)) ** 2
    )
    return axes / np.sqrt(np.maximum(variances, 1)) @ axes.T


def check_agreement(sampled: pd.DataFrame, profiled: pd.DataFrame) -> None:
    """Refuse an ensemble whose intervals are not those of the profiles, where those are clear."""
    clear = profiled[(profiled["status"] == "determined") & (profiled["low"] > 0)]
    ours = sampled.loc[clear.index]
    factors = np.log(ours["high"] / ours["low"]) / np.log(clear["high"] / clear["low"])
    apart = factors[np.abs(np.log(factors)) > np.log(MOST_APART)]
    if len(apart):
        worst = np.abs(np.log(apart)).idxmax()
        raise InputError(
            f"an ensemble cannot follow the scatter between these replicates: its interval of "
            f"{worst} is {apart[worst]:.2g} times as wide as theirs; {_PROFILES}"
        )

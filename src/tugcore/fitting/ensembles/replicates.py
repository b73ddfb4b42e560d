"""The scatter between replicates, in an ensemble.

The members are sampled from the pooled data, and have the covariance C. The jackknife gives the fit
the covariance V, which is raised by Student's t over the normal z at 95 %. Along each direction in
which V is λ > 1 times C, the members are stretched by √λ. Profile intervals are widened likewise.
"""

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.special import ndtri, stdtrit

from tugcore.errors import InputError
from tugcore.fitting.intervals.jackknife import Refits
from tugcore.fitting.intervals.profile import Direction
from tugcore.fitting.residuals.objective import Objective

_QUANTILE = 0.975
_LEAST_VARIANCE = 1e-12  # a collapsed population has none
MOST_APART = 1.6  # the factor between the widths of the two kinds of interval
_PROFILES = "use its profile intervals instead"


def check_pairs_can_be_sampled(objective: Objective) -> None:
    if objective.is_paired and objective.has_errors_from_replicates:
        raise InputError(
            "an ensemble cannot allow for pairs in a table of measurements, and its ratios would "
            f"be too wide; {_PROFILES}"
        )


def covariance_between(refits: Refits) -> np.ndarray:
    """V."""
    covariance = refits.covariance()
    freedoms = [
        refits.scatter(Direction(1, column).of).freedom for column in range(len(covariance))
    ]
    factors = stdtrit(freedoms, _QUANTILE) / ndtri(_QUANTILE)
    return covariance * np.outer(factors, factors)


def stretched(points: np.ndarray, between: np.ndarray) -> np.ndarray:
    """`between` is V."""
    centre = points.mean(axis=0)
    pooled = np.atleast_2d(np.cov(points.T)) + _LEAST_VARIANCE * np.eye(len(centre))
    ratios, axes = eigh(between, pooled)
    along_axes = (points - centre) @ axes * np.sqrt(np.maximum(ratios, 1))
    return centre + along_axes @ np.linalg.inv(axes)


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

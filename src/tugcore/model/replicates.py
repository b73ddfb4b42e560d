"""Errors from the scatter between replicates, such as cells, by the jackknife.

An estimate pools all data. Its variance comes from how far it moves when each replicate is left out
in turn. Replicates may be very unequal, so that sum of squares is scaled, and given degrees of
freedom, to suit replicates that all scatter alike (after Bell and McCaffrey, Survey Methodology
28:169, 2002). For G equal ones this is the usual jackknife, with G − 1 degrees of freedom.

Planning a workflow imports this, so it imports nothing slow.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

LEAST_REPLICATES = 3  # with fewer, their scatter says next to nothing
_FEW_DEGREES = 1.9  # fewer than three equal replicates give


class Jackknife(NamedTuple):
    """How a set of replicates turns the moves of an estimate into its variance."""

    scale: float  # on the sum of the squared moves
    freedom: float

    def scatter(self, moves: np.ndarray) -> "Scatter":
        """`moves` has the change of the estimate without each replicate."""
        return Scatter(self.scale * float(np.sum(moves**2)), self.freedom)


class Scatter(NamedTuple):
    """The variance of an estimate, and the degrees of freedom with which that is known."""

    variance: float
    freedom: float

    @property
    def stderr(self) -> float:
        return math.sqrt(self.variance)

    def half_width(self, confidence: float) -> float:
        """Of an interval, by Student's t."""
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, (1 + confidence) / 2)) * self.stderr

    def p_value(self, difference: float) -> float:
        """The chance of so large a difference from zero, in either direction."""
        from scipy.special import stdtr

        if not self.variance:
            return 0.0 if difference else 1.0
        return 2 * float(stdtr(self.freedom, -abs(difference) / self.stderr))


def jackknife_for(sizes: np.ndarray) -> Jackknife:
    """For replicates that weigh so much in the estimate. NaN unless two have any weight."""
    if np.count_nonzero(sizes) < 2:
        return Jackknife(scale=math.nan, freedom=math.nan)
    shares = sizes / sizes.sum()
    true_variance = np.sum(shares**2)  # if each replicate has a variance of 1
    # The moves then have the covariance  lever[g] · lever[h] · ((g == h) + offset[g] + offset[h]).
    lever_squared = (shares / (1 - shares)) ** 2
    offset = true_variance / 2 - shares
    trace = np.sum(lever_squared * (1 + 2 * offset))
    trace_of_square = (
        np.sum(lever_squared**2 * (1 + 4 * offset))
        + 2 * np.sum(lever_squared) * np.sum(lever_squared * offset**2)
        + 2 * np.sum(lever_squared * offset) ** 2
    )
    return Jackknife(float(true_variance / trace), max(float(trace**2 / trace_of_square), 1.0))


def added(parts: Iterable[Scatter]) -> Scatter:
    """Of a sum or a difference of independent estimates, by Welch and Satterthwaite."""
    listed = list(parts)
    variance = sum(part.variance for part in listed)
    doubt = sum(part.variance**2 / part.freedom for part in listed)
    return Scatter(variance, variance**2 / doubt if doubt else math.inf)


def replicates_warning(sizes: np.ndarray, samples: str) -> str:
    """What a comparison must say of replicates with so many `samples`, such as "tracks"."""
    if len(sizes) < LEAST_REPLICATES:
        return (
            f"with fewer than three replicates, this treats {samples} as independent, and cannot "
            "tell a treatment from a difference between cells"
        )
    if jackknife_for(sizes).freedom < _FEW_DEGREES:
        return (
            f"one replicate holds {sizes.max() / sizes.sum():.0%} of the data, which widens the "
            "intervals; record the others for longer"
        )
    return ""

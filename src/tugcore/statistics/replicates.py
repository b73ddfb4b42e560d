"""Errors from the scatter between replicates, such as cells, by the jackknife.

An estimate θ pools all data, and θ₍g₎ is the same without replicate g. Its variance is

    v = c · Σ (θ₍g₎ − θ)²

and (θ − truth) / √v follows Student's t with ν degrees of freedom. For G equal replicates,
c = (G − 1) / G and ν = G − 1 (Tukey, Ann Math Stat 29:614, 1958).

Planning a workflow imports this, so it imports nothing slow.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

MOST_REFITS = 30  # a fit is made again without each of at most so many replicates
LEAST_REPLICATES = 3  # with fewer, their scatter says next to nothing
_FEW_DEGREES = 1.9  # fewer than three equal replicates give


class Jackknife(NamedTuple):
    """How a set of replicates turns the deviations θ₍g₎ − θ into a variance."""

    scale: float  # c
    freedom: float  # ν

    def scatter(self, deviations: np.ndarray) -> "Scatter":
        return Scatter(self.scale * float(np.sum(deviations**2)), self.freedom)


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
    """For replicates that weigh so much in the estimate. NaN unless two have any weight.

    Let replicate g have the share w of the data, and let all have a variance of 1. Then θ has the
    variance Σ w², and the deviations θ₍g₎ − θ have the covariance

        M[g, h] = a[g] · a[h] · (δ[g, h] + b[g] + b[h])      a = w / (1 − w)      b = Σ w² / 2 − w

    So c = Σ w² / tr M makes v unbiased, and ν = (tr M)² / tr M² matches its scatter (Bell and
    McCaffrey, Survey Methodology 28:169, 2002).
    """
    if np.count_nonzero(sizes) < 2:
        return Jackknife(scale=math.nan, freedom=math.nan)
    shares = sizes / sizes.sum()
    true_variance = np.sum(shares**2)
    odds_squared = (shares / (1 - shares)) ** 2  # a²
    offset = true_variance / 2 - shares  # b
    trace = np.sum(odds_squared * (1 + 2 * offset))
    trace_of_square = (
        np.sum(odds_squared**2 * (1 + 4 * offset))
        + 2 * np.sum(odds_squared) * np.sum(odds_squared * offset**2)
        + 2 * np.sum(odds_squared * offset) ** 2
    )
    return Jackknife(float(true_variance / trace), max(float(trace**2 / trace_of_square), 1.0))


def added(parts: Iterable[Scatter]) -> Scatter:
    """Of a sum or a difference of independent estimates (Welch, Biometrika 34:28, 1947).

    v = Σ vᵢ        ν = v² / Σ (vᵢ² / νᵢ)
    """
    listed = list(parts)
    variance = sum(part.variance for part in listed)
    denominator = sum(part.variance**2 / part.freedom for part in listed)
    return Scatter(variance, variance**2 / denominator if denominator else math.inf)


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


def adjusted_by_holm(p_values: np.ndarray) -> np.ndarray:
    """Of m tests, so that a level limits the chance of any false claim among them.

    The k-th smallest counts m − k + 1 times, and as no less than those before it (Holm, Scand J
    Stat 6:65, 1979).
    """
    order = np.argsort(p_values, kind="stable")
    remaining = len(p_values) - np.arange(len(p_values))
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * remaining)
    return np.minimum(adjusted, 1)

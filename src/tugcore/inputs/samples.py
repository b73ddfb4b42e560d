"""The mean of a table's samples, such as runs, and its error between replicates, such as cells."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.statistics.replicates import LEAST_REPLICATES, jackknife_for


class Replicate(NamedTuple):
    samples: int
    mean: float


def by_replicate(values: Sequence[float], names: Sequence[str]) -> dict[str, Replicate]:
    grouped: dict[str, list[float]] = {}
    for value, name in zip(values, names, strict=True):
        grouped.setdefault(name, []).append(value)
    return {name: Replicate(len(own), fmean(own)) for name, own in grouped.items()}


def deviations_of_mean(replicates: Mapping[str, Replicate]) -> np.ndarray:
    """How the mean of all samples changes when each replicate is left out."""
    sizes, means = np.array(list(replicates.values()), float).T
    return sizes * (np.average(means, weights=sizes) - means) / (sizes.sum() - sizes)


def sizes_of(replicates: Mapping[str, Replicate]) -> np.ndarray:
    return np.array([each.samples for each in replicates.values()], float)


def mean_of(
    values: Sequence[float], replicates: Mapping[str, Replicate]
) -> tuple[float, float | None, str]:
    """The mean, its standard error if it has one, and in words how they were found."""
    how = f"the mean of {len(values)} values, and its standard error"
    if LEAST_REPLICATES <= len(replicates) < len(values):
        error = jackknife_for(sizes_of(replicates)).scatter(deviations_of_mean(replicates)).stderr
        how += f" between {len(replicates)} replicates"
    else:
        error = stdev(values) / math.sqrt(len(values))
    return fmean(values), error or None, how


def weighted_mean_of(
    values: Sequence[float], counts: Sequence[int]
) -> tuple[float, float | None, str]:
    """As `mean_of`, for a histogram in which each value stands for so many samples."""
    total = sum(counts)
    if total < 2:
        raise InputError("the counts add up to under two samples; check this column")
    mean = fmean(values, counts)
    squares = math.fsum(n * (v - mean) * (v - mean) for v, n in zip(values, counts, strict=True))
    error = math.sqrt(squares / (total - 1) / total)
    return mean, error or None, f"the mean of a histogram of {total} values, and its standard error"

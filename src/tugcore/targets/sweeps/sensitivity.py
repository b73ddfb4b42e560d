"""Sobol indices: the shares of a quantity's variance that each parameter accounts for.

    first order = Var(E[f | x_j]) / Var(f)        total = 1 − Var(E[f | all but x_j]) / Var(f)

With f less its mean, and f_j at A with the axis j from B, Saltelli et al. estimate their numerators
as the means of f_B · (f_j − f_A) and of (f_j − f_A)² / 2 (Comput Phys Commun 181:259, 2010). SciPy
does too, but would centre each batch on its own, and fails on a single axis.

A quantity of several columns, such as a distribution or the motility states, has the mean of
theirs, weighted by their variances (Gamboa et al., C R Math 351:307, 2013). The intervals come from
a jackknife over batches of the sequence, each of which is evenly spread itself. A bootstrap would
break that up, and give far too wide ones.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tugcore.targets.sweeps.sobol import points_a_sample

CONFIDENCE = 0.95
MOST_MISSING = 0.02  # of the points, past which no index is given
NEGLIGIBLE = 0.02  # an index
SAMPLES_FOR_ZERO = 128  # fewer may miss all of a step, or of a rare state
DOMINATING = 0.5  # the share of the variance in the extreme points, past which they decide all
INDICES = ("first_order", "total")
ABOVE_ZERO, ABOUT_ZERO, UNSURE = "above zero", "about zero", "too few samples"
ONLY_NOISE, NOT_GIVEN = "within the noise", "not given"
_BATCHES = 16
_EXTREME = 0.01  # the share of the points whose part in the variance is reported
_CONSTANT = 1e-11  # relative


class Output(NamedTuple):
    """One quantity at every point of a sweep."""

    values: np.ndarray  # a row a point, with one column or more; NaN where it is missing
    stderr: np.ndarray | float = 0.0


def indices_of(output: Output, parameters: Sequence[str]) -> pd.DataFrame:
    """A row for each parameter. A missing value counts as the mean."""
    is_missing = ~np.isfinite(output.values).all(axis=1)
    table = pd.DataFrame({"parameter": parameters})
    estimates = np.full((len(INDICES), len(parameters)), np.nan)
    reach = estimates.copy()
    noise = extremes = np.nan
    can_show_zero = len(output.values) >= SAMPLES_FOR_ZERO * points_a_sample(len(parameters))
    if is_missing.mean() <= MOST_MISSING:
        known = output.values[~is_missing]
        size = np.abs(known).max() or 1.0  # so that no square overflows
        centred = np.where(
            is_missing[:, None], 0, output.values / size - (known / size).mean(axis=0)
        )
        squares = np.sum(centred**2, axis=1)
        estimates[:] = reach[:] = 0
        if squares.mean() > _CONSTANT**2:
            estimates, reach = _estimated(centred, len(parameters))
            noise = np.mean(np.nan_to_num(output.stderr / size) ** 2) / squares.mean()
            extremes = np.sort(squares)[-round(_EXTREME * len(squares)) :].sum() / squares.sum()
    for name, value, half in zip(INDICES, estimates, reach, strict=True):
        low, high = value - half, value + half
        table[name], table[f"{name}_low"], table[f"{name}_high"] = value, low, high
        # Noise has no parameter of its own, so it adds to the total index of each.
        is_noise = (name == "total") & (noise > 0) & (low <= noise) & (high > NEGLIGIBLE)
        table[f"{name}_status"] = np.select(
            [
                np.isnan(value),
                np.full(len(value), extremes > DOMINATING),
                (high <= NEGLIGIBLE) & can_show_zero,
                is_noise & (low > 0),
                low > 0,
            ],
            [NOT_GIVEN, UNSURE, ABOUT_ZERO, ONLY_NOISE, ABOVE_ZERO],
            default=UNSURE,
        )
    return table.assign(noise_share=noise, missing_points=is_missing.sum(), extremes_share=extremes)


def _estimated(centred: np.ndarray, axes: int) -> tuple[np.ndarray, np.ndarray]:
    """Both indices of each axis, and the half-widths of their intervals."""
    f_a, f_b, *f_ab = centred.reshape(-1, points_a_sample(axes), centred.shape[1]).swapaxes(0, 1)
    changes = np.array(f_ab) - f_a
    terms = np.concatenate([f_b * changes, changes**2 / 2, [(f_a**2 + f_b**2) / 2]]).sum(axis=2)
    batches = terms.reshape(len(terms), _BATCHES, -1).sum(axis=2).T
    whole = batches.sum(axis=0)
    without = whole - batches
    left_out = without[:, :-1] / np.maximum(without[:, -1:], np.finfo(float).tiny)
    stderr = np.sqrt((_BATCHES - 1) * left_out.var(axis=0))
    reach = stdtrit(_BATCHES - 1, (1 + CONFIDENCE) / 2) * stderr
    return (whole[:-1] / (whole[-1] or 1)).reshape(len(INDICES), axes), reach.reshape(-1, axes)

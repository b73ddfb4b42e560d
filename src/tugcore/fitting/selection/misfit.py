"""Goodness of fit of data that pool replicates, judged by the scatter between those.

The question is whether each cell follows the model, with values of its own. Let r(θ) be the pooled
residuals, with the Jacobian J at the best fit θ. Cell g has the share w of the data, and leaving it
out changes r by Δ₍g₎.

1. Pooled cells are a mixture, which no single θ fits. With each cell's own fit θ_g, the mixture has

       e = r(θ) + Σ w·n_g        n_g = r(θ_g) − r(θ) − J·(θ_g − θ)

   where n is the model's nonlinearity. Leaving out a cell changes e by
   d_g = Δ₍g₎ − w / (1 − w) · (n_g − Σ w·n).
2. Whatever lies along the columns of J is only a cell's own values, and is projected out of both.
3. The rest is compared with its jackknife covariance S = c · Σ d_g d_gᵀ, which has ν degrees of
   freedom (statistics/replicates.py). Few cells cannot invert S, so the test is Box's

       F = |e|² / tr S        on q and q·ν degrees of freedom

   with Huynh and Feldt's estimate of q (J Educ Stat 1:69, 1976):

       q = ((ν + 1)·s − 2) / (ν − s)        s = (tr S)² / tr S²

What is reported is the χ² with the same p-value, so that it reads like any other.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtrc

from tugcore.fitting.minimisers.gauss_newton import stepped
from tugcore.fitting.minimisers.least_squares import COARSE, Minimum, descend, jacobian_of
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.statistics.replicates import jackknife_for

_ON_A_BOUND = 1e-6
_SLIGHT_DAMPING = 1e-6  # it only keeps a step defined where a coordinate has no effect
_NO_EFFECT = 1e-6  # of the Jacobian's largest singular value
# Of a coordinate between cells, generously. It only keeps a cell of few tracks near the others.
_SPREAD = 0.5
_STUCK = 2  # times the usual χ²; such a cell may lie so far out that a descent finds no slope


class Mixture(NamedTuple):
    """Of one condition's replicates, after step 1."""

    offset: np.ndarray  # e − r(θ)
    deletion_changes: np.ndarray  # a row d for each


class _Misfit(NamedTuple):
    """One condition's part, after step 2."""

    residuals: np.ndarray  # e
    deletion_changes: np.ndarray  # a row d for each cell
    jacobian: np.ndarray  # of e, by each coordinate of the objective that is shared; else zero


def reported_chi_squares(
    objective: Objective, best: np.ndarray, residuals: np.ndarray
) -> dict[str, float]:
    """By condition, with its priors, from the objective's residuals at its best point."""
    of_priors = objective.prior_chi_squares(best)
    of_data = _of_data(objective, best, residuals)
    return {condition: of_data[condition] + of_priors[condition] for condition in of_data}


def _of_data(objective: Objective, best: np.ndarray, residuals: np.ndarray) -> dict[str, float]:
    found = {p.condition: p.function.chi_square(residuals[p.rows]) for p in objective.parts}
    judged = [part for part in objective.parts if _pools_replicates(part.function)]
    if not judged:
        return found
    conditions_using = np.bincount(np.concatenate([part.columns for part in objective.parts]))
    misfits = [_misfit_of(part, best, is_shared=conditions_using > 1) for part in judged]

    # Allowing for the mixture moves the best shared values too.
    jacobian = np.vstack([misfit.jacobian for misfit in misfits])
    of_mixtures = np.concatenate([misfit.residuals for misfit in misfits])
    step = -np.linalg.pinv(jacobian, rcond=_NO_EFFECT) @ of_mixtures

    for part, misfit in zip(judged, misfits, strict=True):
        freedom = max(len(misfit.residuals) - np.sum(1 / conditions_using[part.columns]), 1)
        moved = misfit._replace(residuals=misfit.residuals + misfit.jacobian @ step)
        p_value = _p_value(part.function, moved, freedom)
        found[part.condition] = float(chdtri(freedom, max(p_value, np.finfo(float).tiny)))
    return found


def reported_chi_square(objective: Objective, best: np.ndarray) -> float:
    """Of an exact objective, over all its conditions."""
    return sum(reported_chi_squares(objective, best, objective.residuals(best)).values())


def _pools_replicates(function: ConditionResiduals) -> bool:
    data = function.data
    return data.pools_replicates and len(data.replicates.names) > 0


def _misfit_of(part: Part, best: np.ndarray, is_shared: np.ndarray) -> _Misfit:
    """Steps 1 and 2."""
    function = part.function
    point = best[part.columns]
    box = function.coordinates.box
    residuals = function.filled_residuals(point)
    jacobian = jacobian_of(function.filled_residuals, box, point)
    offset, deletion_changes = mixture_of(function, point)
    can_move = ~_is_stopped_by_a_bound(point, residuals, jacobian, box)
    own = jacobian[:, can_move & ~is_shared[part.columns]]
    projection = np.eye(len(residuals)) - own @ np.linalg.pinv(own, rcond=_NO_EFFECT)
    by_shared = np.zeros((len(residuals), len(best)))
    by_shared[:, part.columns] = projection @ (jacobian * (can_move & is_shared[part.columns]))
    return _Misfit((residuals + offset) @ projection, deletion_changes @ projection, by_shared)


def mixture_of(function: ConditionResiduals, pooled_fit: np.ndarray) -> Mixture:
    """Step 1. Data that do not pool their replicates need no correction."""
    changes = function.deletion_changes()
    if not _pools_replicates(function):
        return Mixture(np.zeros(len(function.data.observed)), changes)
    residuals = function.filled_residuals(pooled_fit)
    jacobian = jacobian_of(function.filled_residuals, function.coordinates.box, pooled_fit)
    sizes = function.data.replicates.sizes
    shares = sizes / sizes.sum()
    odds = shares / (1 - shares)
    nonlinearities = np.empty_like(changes)
    for cell, own_fit in enumerate(own_fits(function, pooled_fit)):
        linear = residuals + jacobian @ (own_fit - pooled_fit)
        nonlinearities[cell] = function.filled_residuals(own_fit) - linear
    offset = shares @ nonlinearities
    return Mixture(offset, changes - odds[:, None] * (nonlinearities - offset))


def own_fits(function: ConditionResiduals, pooled_fit: np.ndarray) -> np.ndarray:
    """Each θ_g, with the pooled data's weights. A cell's residuals lie its offset from theirs."""
    sizes = function.data.replicates.sizes
    shares = sizes / sizes.sum()
    offsets = -function.deletion_changes() / (shares / (1 - shares))[:, None]

    def fitted(cell: int, start: np.ndarray, is_softened: bool = False) -> Minimum:
        def residuals(point: np.ndarray) -> np.ndarray:
            of_cell = function.filled_residuals(point) + offsets[cell]
            if is_softened:
                of_cell = function.data.softened(of_cell)
            return np.append(np.sqrt(shares[cell]) * of_cell, (point - pooled_fit) / _SPREAD)

        return descend(residuals, function.coordinates.box, start, COARSE)

    fits = [fitted(cell, pooled_fit) for cell in range(len(shares))]
    usual = np.median([each.sum_of_squares for each in fits])
    for cell, first in enumerate(fits):
        if first.sum_of_squares > _STUCK * usual:
            again = fitted(cell, fitted(cell, pooled_fit, is_softened=True).point)
            fits[cell] = min(first, again, key=lambda each: each.sum_of_squares)
    return np.array([each.point for each in fits])


def _is_stopped_by_a_bound(
    point: np.ndarray, residuals: np.ndarray, jacobian: np.ndarray, box: Box
) -> np.ndarray:
    """A descent only creeps towards a bound, so one more step shows where each coordinate ends."""
    end = stepped(point, residuals, jacobian, damping=_SLIGHT_DAMPING, box=box, radius=np.inf)
    return np.minimum(end - box.low, box.high - end) < _ON_A_BOUND


def _p_value(function: ConditionResiduals, misfit: _Misfit, freedom: float) -> float:
    """Step 3."""
    jackknife = jackknife_for(function.data.replicates.sizes)
    # It has the traces of S, and is smaller.
    products = jackknife.scale * misfit.deletion_changes @ misfit.deletion_changes.T
    expected = np.trace(products) / function.shrinkage**2
    ratio = function.chi_square(misfit.residuals) / expected
    dimensions = _dimensions(products, jackknife.freedom, most=freedom)
    return float(fdtrc(dimensions, dimensions * jackknife.freedom, ratio))


def _dimensions(products: np.ndarray, freedom: float, most: float) -> float:
    """q, the number of independent ways in which the residuals scatter."""
    seen = np.trace(products) ** 2 / np.sum(products**2)  # few replicates cannot show many
    if seen >= freedom:
        return most
    return float(np.clip(((freedom + 1) * seen - 2) / (freedom - seen), 1, most))

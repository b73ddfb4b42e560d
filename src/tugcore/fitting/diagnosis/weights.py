"""How two conditions' residuals scatter together, so that a change is judged against that.

The residuals r of both are weighted by generalised least squares, Q = rᵀ C⁻¹ r / κ, with

    C = I + c · Σ d_g d_gᵀ + σ² J Jᵀ

- I is the sampling error of the data themselves.
- d_g is how r changes without replicate g, or without pair g (model/replicates.py has c). Cells
  differ in their properties. So for pooled data it is the change that one Gauss–Newton step in all
  properties makes, without that replicate and with the data's weights estimated anew.
- J is that Jacobian for a shift that both conditions have in common. So a value that is taken as
  known, and is wrong in both by about the factor exp(σ), passes for no change.

C plays down just the ways in which these few cells differ, and new cells would differ in others.
With the leverage h_g = c · d_gᵀ C⁻¹ d_g · G / (G − 1), weights found without replicate g see it
larger by 1 / (1 − h_g) (MacKinnon and White, J Econom 29:305, 1985). So along a unit direction a:

    κ = 1 + c · Σ (aᵀ C^(−½) d_g)² · ((1 − h_g)⁻² − 1)

A difference in Q is then judged as Student's t², on the replicates' ν degrees of freedom.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from tugcore.fitting.intervals.jackknife import Source, independent_sources
from tugcore.fitting.minimisers.least_squares import jacobian_of
from tugcore.fitting.parameters import MOTOR_NUMBERS
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.objective import Objective, Part

_COMMON_SHIFT = 0.2  # σ
_CELL_SPREAD = 0.3  # of a coordinate between cells, generously
_MOST_LEVERAGE = 0.99
_LEAST_PAIRED = 0.01  # of an error's variance, for what remains within pairs


class Weights(NamedTuple):
    whitening: np.ndarray  # (κ·C)^(−½), with the mean κ of all properties
    freedom: float  # ν
    unseen: np.ndarray  # rows whose products with a direction, squared, add up to its κ − 1
    optimism: float  # that mean κ

    def error_along(self, slope: np.ndarray) -> float:
        """Of a step whose weighted residuals have this slope, with its own κ if that is larger."""
        size = np.linalg.norm(slope) + np.finfo(float).eps
        own_optimism = 1 + np.sum((self.unseen @ slope / size) ** 2)
        return float(np.sqrt(max(own_optimism / self.optimism, 1)) / size)


def weights_of(
    both: Objective,
    best: np.ndarray,
    jacobian: np.ndarray,
    noise: np.ndarray,
    refitted: Collection[str],
) -> Weights:
    """`jacobian` is that of `both` at `best`, and `noise` a simulation's standard error in each
    residual.

    The properties that are `refitted` need no common shift.
    """
    sources = independent_sources(both, [_deviations(part, best, jacobian) for part in both.parts])
    between = np.zeros((len(noise), len(noise)))
    for deviations, jackknife in sources:
        between += jackknife.scale * deviations.T @ deviations

    # Errors that come from the replicates hold the diagonal of that already, so each counts half.
    sampling = np.ones(len(noise))
    for part in both.parts:
        if not part.function.data.pools_replicates:
            sampling[part.rows] -= part.function.is_replicated() / 2
            root_share = np.ones(len(noise))
            root_share[part.rows] = np.sqrt(sampling[part.rows])
            between *= np.outer(root_share, root_share)
    if both.is_paired and both.has_errors_from_replicates:
        sampling *= _share_within_pairs(both, between)

    common = _by_common_shifts(both, jacobian, refitted)
    covariance = np.diag(sampling + noise**2) + between + _COMMON_SHIFT**2 * common @ common.T
    root = np.linalg.cholesky(covariance)
    freedom = sum(source.jackknife.freedom for source in sources) or math.inf
    whitening = solve_triangular(root, np.eye(len(root)), lower=True)
    unseen = np.vstack([np.empty((0, len(root))), *(_unseen(each, whitening) for each in sources)])
    slopes = whitening @ jacobian[:, both.parts[1].columns]
    directions = slopes / np.hypot(np.linalg.norm(slopes, axis=0), 1)  # an idle one counts less
    optimism = 1 + np.sum((unseen @ directions) ** 2) / np.sum(directions**2)
    return Weights(whitening / np.sqrt(optimism), freedom, unseen, optimism)


def _unseen(source: Source, whitening: np.ndarray) -> np.ndarray:
    weighted = np.sqrt(source.jackknife.scale) * source.deviations @ whitening.T
    count = len(weighted)
    leverages = np.minimum(np.sum(weighted**2, axis=1) * count / (count - 1), _MOST_LEVERAGE)
    return weighted * np.sqrt((1 - leverages) ** -2 - 1)[:, None]


def _deviations(part: Part, best: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
    """A row d for each replicate, over the residuals of both conditions."""
    function = part.function
    changes = function.deletion_changes()
    if function.data.pools_replicates and len(changes):
        others = map(function.of, function.data.without_each_replicate())
        steps = np.array([_step_of(each, best[part.columns], len(changes)) for each in others])
        sizes = function.data.replicates.sizes
        steps -= np.average(steps, axis=0, weights=sizes.sum() - sizes)
        changes = -steps @ jacobian[part.rows][:, part.columns].T
    deviations = np.zeros((len(changes), len(jacobian)))
    deviations[:, part.rows] = changes
    return deviations


def _step_of(function: ConditionResiduals, point: np.ndarray, replicates: int) -> np.ndarray:
    """Towards the fit of all properties, of which none may move more than cells differ."""
    jacobian = jacobian_of(function.filled_residuals, function.coordinates.box, point)
    prior = replicates / _CELL_SPREAD**2 * np.eye(len(point))
    gradient = jacobian.T @ function.filled_residuals(point)
    return -np.linalg.solve(jacobian.T @ jacobian + prior, gradient)


def _by_common_shifts(
    both: Objective, jacobian: np.ndarray, refitted: Collection[str]
) -> np.ndarray:
    """A column for each parameter that both have, and that can be off by a factor."""
    reference, treated = both.parts
    of_reference = dict(zip(reference.function.names, reference.columns, strict=True))
    columns = [
        jacobian[:, column] + jacobian[:, of_reference[name]]
        for name, column in zip(treated.function.names, treated.columns, strict=True)
        if name in of_reference and name not in (*refitted, *MOTOR_NUMBERS, "drag", "coordination")
    ]
    return np.reshape(columns, (-1, len(jacobian))).T


def _share_within_pairs(both: Objective, between: np.ndarray) -> np.ndarray:
    """For each residual, 1 − ρ, where ρ is its correlation with the other condition's."""
    reference, treated = both.parts
    rows = np.arange(len(between))
    of_reference = dict(zip(reference.function.data.names, rows[reference.rows], strict=True))
    shares = np.ones(len(between))
    for name, row in zip(treated.function.data.names, rows[treated.rows], strict=True):
        if name in of_reference:
            other = of_reference[name]
            correlation = between[row, other] / np.sqrt(between[row, row] * between[other, other])
            shares[[row, other]] = max(1 - correlation, _LEAST_PAIRED)
    return shares

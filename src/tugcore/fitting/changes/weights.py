"""How two conditions' residuals scatter together, so that a change is judged against that.

Pooled cells are a mixture, which no single set of values fits. So the residuals r of both
conditions rest on each cell's own fit (step 1 of selection/misfit.py; the two-stage method of
Steimer et al., Drug Metab Rev 15:265, 1984). They are weighted by generalised least squares:

    Q = rᵀ C⁻¹ r / κ        C = I + c · Σ d_g d_gᵀ + σ² J Jᵀ

- I is the sampling error of the data themselves.
- d_g is how r changes without replicate g, or without pair g (the jackknife has c). Cells differ in
  their properties, so for pooled data it is only what a step in those can give of that change.
- J is the Jacobian of a shift that both conditions have in common. So a value that is taken as
  known, and is wrong in both by about the factor exp(σ), passes for no change.

C plays down just the ways in which these few cells differ, and new cells would differ in others.
With the leverage h_g = c · d_gᵀ C⁻¹ d_g · G / (G − 1), weights found without replicate g see it
larger by 1 / (1 − h_g) (MacKinnon and White, J Econom 29:305, 1985). So along a unit direction a:

    κ = 1 + c · Σ (aᵀ C^(−½) d_g)² · ((1 − h_g)⁻² − 1)

What a common shift can give is no evidence either way, and is first projected out of each d_g.

A difference in Q is then judged as Student's t², on the replicates' ν degrees of freedom. Within
pairs, they give at most the share f of a property's variance, and t has ν / f² (Satterthwaite,
Biometrics 2:110, 1946).
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from tugcore.fitting.changes.pair import Pair
from tugcore.fitting.intervals.jackknife import Source, independent_sources
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.fitting.selection.misfit import Mixture

FARTHEST_STEP = 1.0  # a test takes a property's change as of about this size at most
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
    pair: Pair,
    jacobian: np.ndarray,
    variances: np.ndarray,
    refitted: Collection[str],
) -> Weights:
    """`jacobian` is that of both conditions, and `variances` what each residual has beyond I.

    The properties that are `refitted` need no common shift.
    """
    both = pair.both
    # Errors that come from the replicates hold the diagonal of Σ d dᵀ already, so each counts half.
    sampling = np.ones(len(jacobian))
    for part in both.parts:
        if not part.function.data.pools_replicates:
            sampling[part.rows] -= part.function.is_replicated() / 2
    by_part = [
        _deviations(part, mixture, jacobian) * np.sqrt(sampling)
        for part, mixture in zip(both.parts, pair.mixtures, strict=True)
    ]
    sources = independent_sources(both, by_part)
    between = np.zeros((len(jacobian), len(jacobian)))
    for deviations, jackknife in sources:
        between += jackknife.scale * deviations.T @ deviations
    if both.is_paired and both.has_errors_from_replicates:
        sampling *= _share_within_pairs(both, between)

    common = _by_common_shifts(both, jacobian, refitted)
    covariance = np.diag(sampling + variances) + between + _COMMON_SHIFT**2 * common @ common.T
    root = np.linalg.cholesky(covariance)
    whitening = solve_triangular(root, np.eye(len(root)), lower=True)
    shifts = whitening @ _by_common_shifts(both, jacobian, refitted=())
    of_differences = beyond(shifts, whitening)

    seen, unseen = _weighted_deviations(sources, of_differences)
    slopes = of_differences @ jacobian[:, both.parts[1].columns]
    directions = slopes / np.hypot(np.linalg.norm(slopes, axis=0), 1)  # an idle one counts less
    by_seen, by_unseen = (np.sum((rows @ directions) ** 2, axis=0) for rows in (seen, unseen))
    optimism = 1 + by_unseen.sum() / np.sum(directions**2)
    freedom = sum(source.jackknife.freedom for source in sources) or math.inf
    if both.is_paired and not both.has_errors_from_replicates:
        freedom /= np.max((by_seen + by_unseen) / (1 + by_unseen)) ** 2
    return Weights(whitening / np.sqrt(optimism), freedom, unseen, optimism)


def beyond(fitted: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """What of `slopes` the columns of `fitted` cannot give by a step of the usual size."""
    curvature = fitted.T @ fitted + np.eye(fitted.shape[1]) / FARTHEST_STEP**2 / 10
    return slopes - fitted @ np.linalg.solve(curvature, fitted.T @ slopes)


def _weighted_deviations(
    sources: Sequence[Source], whitening: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A row for each replicate: as C has it, and what weights without it would see besides."""
    seen = unseen = np.empty((0, len(whitening)))
    for deviations, jackknife in sources:
        weighted = np.sqrt(jackknife.scale) * deviations @ whitening.T
        count = len(weighted)
        leverages = np.minimum(np.sum(weighted**2, axis=1) * count / (count - 1), _MOST_LEVERAGE)
        seen = np.vstack([seen, weighted])
        unseen = np.vstack([unseen, weighted * np.sqrt((1 - leverages) ** -2 - 1)[:, None]])
    return seen, unseen


def _deviations(part: Part, mixture: Mixture, jacobian: np.ndarray) -> np.ndarray:
    """A row d for each replicate, over the residuals of both conditions."""
    changes = mixture.deletion_changes
    if part.function.data.pools_replicates and len(changes):
        own = jacobian[part.rows][:, part.columns]
        # No property may move more than cells differ.
        prior = len(changes) / _CELL_SPREAD**2 * np.eye(len(part.columns))
        changes = changes @ own @ np.linalg.solve(own.T @ own + prior, own.T)
    deviations = np.zeros((len(changes), len(jacobian)))
    deviations[:, part.rows] = changes
    return deviations


def _by_common_shifts(
    both: Objective, jacobian: np.ndarray, refitted: Collection[str]
) -> np.ndarray:
    """A column for each parameter that both have, and that can be off by a factor."""
    reference, treated = both.parts
    of_reference = dict(zip(reference.function.names, reference.columns, strict=True))
    columns = [
        jacobian[:, column] + jacobian[:, of_reference[each.name]]
        for each, column in zip(treated.function.parameters, treated.columns, strict=True)
        if each.name in of_reference and each.name not in refitted and each.low and not each.mean_of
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

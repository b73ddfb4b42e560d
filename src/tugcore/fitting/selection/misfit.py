"""Goodness of fit of tracks, judged by the scatter between their replicates.

The question is whether each cell follows the model, with values of its own. Pooled, such cells are
a mixture that no single set of values fits, so that is allowed for first. What remains of the
residuals is compared with how they scatter between the cells, by an F test with Huynh and Feldt's
degrees of freedom (J Educ Stat 1:69, 1976). What is reported is the χ² with the same p-value, so
that it reads like any other.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, fdtrc

from tugcore.fitting.minimisers.gauss_newton import stepped
from tugcore.fitting.minimisers.least_squares import ROUGH, descend, slopes_of
from tugcore.fitting.residuals.condition import filled
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.residuals.tracks import TrackResiduals
from tugcore.model.replicates import jackknife_for

_ON_A_BOUND = 1e-6
_SLIGHT_DAMPING = 1e-6  # it only keeps a step defined where a coordinate has no effect
_NO_EFFECT = 1e-6  # of the largest singular value of the slopes
# Of a coordinate between cells, generously. It only keeps a cell of few tracks near the others.
_SPREAD = 0.5


class _Misfit(NamedTuple):
    """One condition's part. None of it lies along what its own parameters would follow."""

    misses: np.ndarray  # the residuals of the mixture of its cells
    pulls: np.ndarray  # a row for each cell: how they change without it
    slopes: np.ndarray  # of the misses, by each coordinate that is shared; else zero


def chi_squares_between_replicates(objective: Objective, best: np.ndarray) -> dict[str, float]:
    """By condition, for those that have tracks with replicates."""
    conditions_using = np.bincount(np.concatenate([term.columns for term in objective.terms]))
    judged = [
        (term, term.function)
        for term in objective.terms
        if isinstance(term.function, TrackResiduals) and len(term.function.replicate_sizes)
    ]
    if not judged:
        return {}
    misfits = [
        _beyond_the_fit(function, best[term.columns], is_own=conditions_using[term.columns] == 1)
        for term, function in judged
    ]

    # Allowing for the mixture moves the best shared values too.
    slopes = [
        misfit.slopes @ np.eye(len(best))[term.columns]
        for (term, _), misfit in zip(judged, misfits, strict=True)
    ]
    all_misses = np.concatenate([misfit.misses for misfit in misfits])
    move = -np.linalg.pinv(np.vstack(slopes), rcond=_NO_EFFECT) @ all_misses

    found = {}
    for (term, function), misfit, own_slopes in zip(judged, misfits, slopes, strict=True):
        freedom = max(len(function.penalty) - np.sum(1 / conditions_using[term.columns]), 1)
        moved = misfit._replace(misses=misfit.misses + own_slopes @ move)
        chance = _chance_of(function, moved, freedom)
        found[term.condition] = float(chdtri(freedom, max(chance, np.finfo(float).tiny)))
    return found


def _chance_of(function: TrackResiduals, misfit: _Misfit, freedom: float) -> float:
    jackknife = jackknife_for(function.replicate_sizes)
    products = jackknife.scale * misfit.pulls @ misfit.pulls.T
    expected = np.trace(products) / function.shrinkage**2  # the χ² that this scatter gives
    dimensions = _dimensions(products, jackknife.freedom, most=freedom)
    ratio = function.chi_square(misfit.misses) / expected
    return float(fdtrc(dimensions, dimensions * jackknife.freedom, ratio))


def _beyond_the_fit(function: TrackResiduals, point: np.ndarray, is_own: np.ndarray) -> _Misfit:
    box = function.coordinates.box

    def pooled(at: np.ndarray) -> np.ndarray:
        return filled(function.residuals(at), function.penalty)

    def bend(share: float, offset: np.ndarray) -> np.ndarray:
        """What the model does on the way to one cell's own fit, beyond a straight line."""

        def of_cell(at: np.ndarray) -> np.ndarray:
            return np.append(np.sqrt(share) * (pooled(at) + offset), (at - point) / _SPREAD)

        own_fit = descend(of_cell, box, point, ROUGH).point
        return pooled(own_fit) - residuals - slopes @ (own_fit - point)

    residuals = pooled(point)
    slopes = slopes_of(pooled, box, point)
    shares = function.replicate_sizes / function.replicate_sizes.sum()
    levers = (shares / (1 - shares))[:, None]
    pulls = function.replicate_pulls()
    bends = np.array(list(map(bend, shares, -pulls / levers)))
    mean_bend = shares @ bends

    can_move = ~_is_stopped_by_a_bound(point, residuals, slopes, box)
    own_slopes = slopes[:, can_move & is_own]
    beyond = np.eye(len(residuals)) - own_slopes @ np.linalg.pinv(own_slopes, rcond=_NO_EFFECT)
    return _Misfit(
        misses=(residuals + mean_bend) @ beyond,
        pulls=(pulls - levers * (bends - mean_bend)) @ beyond,
        slopes=beyond @ (slopes * (can_move & ~is_own)),
    )


def _is_stopped_by_a_bound(
    point: np.ndarray, residuals: np.ndarray, slopes: np.ndarray, box: Box
) -> np.ndarray:
    """A descent only creeps towards a bound, so one more step shows where each coordinate ends."""
    end = stepped(point, residuals, slopes, damping=_SLIGHT_DAMPING, box=box, radius=np.inf)
    return np.minimum(end - box.low, box.high - end) < _ON_A_BOUND


def _dimensions(products: np.ndarray, freedom: float, most: float) -> float:
    """The number of independent ways in which the residuals scatter."""
    seen = np.trace(products) ** 2 / np.sum(products**2)  # few replicates cannot show many
    if seen >= freedom:
        return most
    return float(np.clip(((freedom + 1) * seen - 2) / (freedom - seen), 1, most))

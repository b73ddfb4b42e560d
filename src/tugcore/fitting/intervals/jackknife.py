"""How a fit scatters between replicates: it is made again without each of them in turn.

The weights of tracks are estimated anew each time. They come from the same cells, and play down
just the ways in which those differ, so one linear step with fixed weights finds too little scatter.
Measured means keep their weights, and for them that step serves. Data without replicates add the
scatter that their own errors give.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tugcore.fitting.minimisers.least_squares import descend, exact_residuals, slopes_of
from tugcore.fitting.minimisers.stochastic import APPROACH, CommonNumbers
from tugcore.fitting.residuals.condition import filled
from tugcore.fitting.residuals.objective import Objective, Term
from tugcore.fitting.residuals.tracks import TrackResiduals
from tugcore.fitting.seeds import derived_seed
from tugcore.model.replicates import Jackknife, Scatter, added, jackknife_for

_NO_EFFECT = 1e-6  # of the largest singular value of the slopes
_KNOWN_ERRORS = Jackknife(scale=1, freedom=math.inf)


class _Moves(NamedTuple):
    """Of one independent part of the data: rows of changes to the best point."""

    rows: np.ndarray
    jackknife: Jackknife


class Refits:
    """The best point of an objective, without each replicate of each condition."""

    def __init__(self, objective: Objective, best: np.ndarray, events: float, seed: int) -> None:
        """A simulation, if any is needed, has `events`."""
        self._objective = objective
        self._best = best
        if objective.is_exact:
            self._residuals = exact_residuals(objective)(best)
            self._slopes = slopes_of(exact_residuals(objective), objective.box, best)
        else:
            simulated = CommonNumbers(objective, derived_seed(seed, "replicates"), APPROACH)
            self._residuals = objective.filled(simulated.residuals(best, events))
            self._slopes = simulated.slopes(best, events)

        response = -np.linalg.pinv(self._slopes, rcond=_NO_EFFECT).T  # of the point, to a residual
        self._parts = []
        for term in objective.terms:
            function = term.function
            own = response[term.rows]
            self._parts.append(_Moves(own[~function.is_replicated()], _KNOWN_ERRORS))
            if len(function.replicate_sizes):
                if isinstance(function, TrackResiduals):
                    rows = self._refitted(term, function)
                else:
                    rows = function.replicate_pulls() @ own
                self._parts.append(_Moves(rows, jackknife_for(function.replicate_sizes)))

    def scatter(self, measure: Callable[[np.ndarray], np.ndarray | float]) -> Scatter:
        """Of any number that follows from the point."""
        at_best = measure(self._best)
        return added(
            jackknife.scatter(np.array([measure(self._best + row) - at_best for row in rows]))
            for rows, jackknife in self._parts
        )

    def _refitted(self, term: Term, function: TrackResiduals) -> np.ndarray:
        points = np.array([self._refit(term, each) for each in function.without_each_replicate()])
        others = function.replicate_sizes.sum() - function.replicate_sizes
        return points - np.average(points, axis=0, weights=others)

    def _refit(self, term: Term, function: TrackResiduals) -> np.ndarray:
        """The other conditions move little, so their slopes stand in for them."""

        def residuals(point: np.ndarray) -> np.ndarray:
            every = self._residuals + self._slopes @ (point - self._best)
            every[term.rows] = filled(function.residuals(point[term.columns]), function.penalty)
            return every

        return descend(residuals, self._objective.box, self._best).point

"""How a fit scatters between replicates: it is made again without each of them in turn.

model/replicates.py turns those refits into a variance. Where a refit would be noisy or slow, one
Gauss–Newton step stands in for it. With the Jacobian J, and the change Δr₍g₎ of the residuals:

    θ₍g₎ − θ = −J⁺ Δr₍g₎

An observation without replicates adds the scatter that its own error gives, with Δr = 1.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tugcore.fitting.kinds.data import Data
from tugcore.fitting.minimisers.least_squares import descend, exact_residuals, jacobian_of
from tugcore.fitting.minimisers.stochastic import APPROACH, CommonNumbers
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.fitting.seeds import derived_seed
from tugcore.model.replicates import MOST_REFITS, Jackknife, Scatter, added, jackknife_for
from tugcore.parallel import in_processes

_NO_EFFECT = 1e-6  # of the Jacobian's largest singular value
_KNOWN_ERRORS = Jackknife(scale=1, freedom=math.inf)


class _Source(NamedTuple):
    """One independent source of scatter."""

    deviations: np.ndarray  # rows of θ₍g₎ − θ
    jackknife: Jackknife


class Refits:
    """The best point of an objective, without each replicate of each condition."""

    def __init__(self, objective: Objective, best: np.ndarray, events: float, seed: int) -> None:
        """A simulation, if any is needed, has `events`."""
        self._objective = objective
        self._best = best
        if objective.is_exact:
            self._residuals = exact_residuals(objective)(best)
            self._jacobian = jacobian_of(exact_residuals(objective), objective.box, best)
        else:
            simulated = CommonNumbers(objective, derived_seed(seed, "replicates"), APPROACH)
            self._residuals = objective.filled(simulated.residuals(best, events))
            self._jacobian = simulated.jacobian(best, events)

        response = -np.linalg.pinv(self._jacobian, rcond=_NO_EFFECT).T  # a row for each residual
        self._sources = []
        for part in objective.parts:
            own = response[part.rows]
            self._sources.append(_Source(own[~part.function.is_replicated()], _KNOWN_ERRORS))
            sizes = part.function.data.replicates.sizes
            if len(sizes):
                self._sources.append(_Source(self._deviations(part, own), jackknife_for(sizes)))

    def scatter(self, measure: Callable[[np.ndarray], np.ndarray | float]) -> Scatter:
        """Of any number that follows from the point."""
        at_best = measure(self._best)
        scatters = []
        for deviations, jackknife in self._sources:
            measured = np.array([measure(self._best + row) for row in deviations])
            scatters.append(jackknife.scatter(measured - at_best))
        return added(scatters)

    def _deviations(self, part: Part, response: np.ndarray) -> np.ndarray:
        data = part.function.data
        sizes = data.replicates.sizes
        if data.is_simulated or len(sizes) > MOST_REFITS:
            return part.function.deletion_changes() @ response
        others = list(data.without_each_replicate())
        points = np.array(in_processes(partial(self._refit, part), others, "replicates"))
        return points - np.average(points, axis=0, weights=sizes.sum() - sizes)

    def _refit(self, part: Part, data: Data) -> np.ndarray:
        """The other conditions move little, so their Jacobian stands in for them."""
        function = part.function.of(data)

        def residuals(point: np.ndarray) -> np.ndarray:
            every = self._residuals + self._jacobian @ (point - self._best)
            every[part.rows] = function.filled_residuals(point[part.columns])
            return every

        return descend(residuals, self._objective.box, self._best).point

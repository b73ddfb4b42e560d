"""How a fit scatters between replicates: it is made again without each of them in turn.

statistics/replicates.py turns those refits into a variance. Where a refit would be noisy or slow,
one Gauss–Newton step stands in for it. With the Jacobian J, and the change Δr₍g₎ of the residuals:

    θ₍g₎ − θ = −J⁺ Δr₍g₎

A prior, or an observation without replicates, adds the scatter that its own error gives, with
Δr = 1. A pair of replicates is left out of all its conditions at once, so their deviations
add up.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from tugcore.fitting.kinds.data import Data
from tugcore.fitting.minimisers.least_squares import descend, exact_residuals, jacobian_of
from tugcore.fitting.minimisers.response_surface import Linearised
from tugcore.fitting.minimisers.stochastic import APPROACH, CommonNumbers
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.fitting.seeds import derived_seed
from tugcore.parallel import in_processes
from tugcore.statistics.replicates import MOST_REFITS, Jackknife, Scatter, added, jackknife_for

_NO_EFFECT = 1e-6  # of the Jacobian's largest singular value


class Source(NamedTuple):
    """One independent source of scatter."""

    deviations: np.ndarray  # a row for each replicate or pair
    jackknife: Jackknife


def independent_sources(objective: Objective, by_part: Sequence[np.ndarray]) -> list[Source]:
    """From each part's deviations: one source for each, or one for all if they are paired."""
    replicated = [
        (part.function.data.replicates, deviations)
        for part, deviations in zip(objective.parts, by_part, strict=True)
        if len(deviations)
    ]
    if not (objective.is_paired and replicated):
        return [Source(rows, jackknife_for(replicates.sizes)) for replicates, rows in replicated]
    names = list(dict.fromkeys(name for replicates, _ in replicated for name in replicates.names))
    summed = np.zeros((len(names), replicated[0][1].shape[1]))
    shares = np.zeros(len(names))
    for replicates, rows in replicated:
        places = [names.index(name) for name in replicates.names]
        summed[places] += rows
        shares[places] += replicates.sizes / replicates.sizes.sum()
    return [Source(summed, jackknife_for(shares))]


def linearised(objective: Objective, best: np.ndarray, events: float, seed: int) -> Linearised:
    """A simulation, if any is needed, has `events`."""
    if objective.is_exact:
        residuals = exact_residuals(objective)
        return Linearised(residuals(best), jacobian_of(residuals, objective.box, best))
    simulated = CommonNumbers(objective, derived_seed(seed, "replicates"), APPROACH)
    return Linearised(
        objective.filled(simulated.residuals(best, events)), simulated.jacobian(best, events)
    )


class Refits:
    """The best point of an objective, without each replicate of each condition."""

    def __init__(
        self, objective: Objective, best: np.ndarray, events: float, seed: int, inflation: float = 1
    ) -> None:
        """A simulation, if any is needed, has `events`. `inflation` is on the stated variances."""
        self._objective = objective
        self._best = best
        self._residuals, self._jacobian = linearised(objective, best, events, seed)
        response = -np.linalg.pinv(self._jacobian, rcond=_NO_EFFECT).T  # a row for each residual
        of_known_error = Jackknife(inflation, math.inf)
        self._sources = [Source(response[objective.prior_rows], Jackknife(1, math.inf))]
        by_part = []
        for part in objective.parts:
            own = response[part.rows]
            self._sources.append(Source(own[~part.function.is_replicated()], of_known_error))
            by_part.append(self._deviations(part, own))
        self._sources += independent_sources(objective, by_part)

    def scatter(self, measure: Callable[[np.ndarray], np.ndarray | float]) -> Scatter:
        """Of any number that follows from the point."""
        at_best = measure(self._best)
        scatters = []
        for deviations, jackknife in self._sources:
            measured = np.array([measure(self._best + row) for row in deviations])
            scatters.append(jackknife.scatter(measured - at_best))
        return added(scatters)

    def covariance(self) -> np.ndarray:
        """Of the point."""
        return np.sum([each.scale * rows.T @ rows for rows, each in self._sources], axis=0)

    def _deviations(self, part: Part, response: np.ndarray) -> np.ndarray:
        data = part.function.data
        sizes = data.replicates.sizes
        if part.function.is_simulated or not 0 < len(sizes) <= MOST_REFITS:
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

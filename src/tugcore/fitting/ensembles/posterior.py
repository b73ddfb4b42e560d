"""The density that an ensemble samples, and a normal one that is easy to start from.

    ln p(θ) = −½ |r(θ)|² / κ − ½ |prior residuals|²        within the bounds

r are the residuals of the data, and κ any inflation of their variance. A coordinate without
a prior is so uniform between its bounds, which for most parameters means in the logarithm.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective
from tugcore.parallel import in_processes, in_threads

HARMLESS_NOISE = 0.1  # the variance that a simulation may add to the data's
_WIDER = 2.5  # a start around a best fit is so many times as wide as its linear errors
_WIDEST = 0.3  # of the way between the bounds; the standard deviation where nothing else limits it
_DRAWS_A_MEMBER = 50
_POINTS_A_BATCH = 50


class Evaluated(NamedTuple):
    """A row for each point."""

    points: np.ndarray
    residuals: np.ndarray  # of the data
    noises: np.ndarray  # the standard errors that a simulation gives those

    def rows(self, chosen: np.ndarray) -> "Evaluated":
        return Evaluated(*(each[chosen] for each in self))


class Normal(NamedTuple):
    """Within the bounds."""

    mean: np.ndarray
    precision: np.ndarray
    box: Box

    def log_density(self, points: np.ndarray) -> np.ndarray:
        offsets = points - self.mean
        return -np.sum(offsets @ self.precision * offsets, axis=1) / 2

    def drawn(self, count: int, random: np.random.Generator) -> np.ndarray:
        """One coordinate after another, each within its bounds, and then resampled.

        That is the GHK sampler (Geweke, Computing Science and Statistics 23:571, 1991).
        """
        root = np.linalg.cholesky(np.linalg.inv(self.precision))
        deviates = np.zeros((_DRAWS_A_MEMBER * count, len(self.mean)))
        weights = np.ones(len(deviates))
        for column, row in enumerate(root):
            centre = self.mean[column] + deviates @ row
            low, high = (ndtr((end[column] - centre) / row[column]) for end in self.box)
            weights *= high - low
            deviates[:, column] = np.nan_to_num(
                ndtri(random.uniform(low, high)), posinf=0, neginf=0
            )
        chosen = random.choice(len(weights), count, p=weights / weights.sum())
        return self.box.clip(self.mean + deviates[chosen] @ root.T)


class Posterior(NamedTuple):
    objective: Objective
    inflation: float  # κ

    def evaluated(self, points: np.ndarray, events: float, seeds: np.ndarray) -> Evaluated:
        """Each point has a seed of its own."""
        batches = np.array_split(np.arange(len(points)), -(-len(points) // _POINTS_A_BATCH))

        def of_batch(rows: np.ndarray) -> np.ndarray:
            return self._residuals_and_noises(points[rows], events, seeds[rows])

        if self.objective.is_exact:
            found = in_processes(of_batch, batches, "members")
        else:
            found = in_threads(of_batch, batches)
        return Evaluated(points, *np.concatenate(found, axis=1))

    def log_prior(self, points: np.ndarray) -> np.ndarray:
        return -np.sum(self.objective.priors.at(points) ** 2, axis=1) / 2

    def chi_squares(self, evaluated: Evaluated) -> np.ndarray:
        """A value that is still noisy at the longest simulation counts for less.

        Or a member whose simulation was lucky would never move again.
        """
        variances = 1 + np.maximum(evaluated.noises**2 - HARMLESS_NOISE, 0)
        squares = evaluated.residuals**2 / variances / self.inflation
        return np.sum(squares + np.log(variances), axis=1)

    @property
    def is_prior_complete(self) -> bool:
        return len(self.objective.priors.columns) == len(self.objective.names)

    def prior(self) -> Normal:
        """If it is complete."""
        priors = self.objective.priors
        order = np.argsort(priors.columns)
        precision = np.diag(priors.deviations[order] ** -2.0)
        return Normal(priors.means[order], precision, self.objective.box)

    def around(self, best: np.ndarray, jacobian: np.ndarray) -> Normal:
        """Well wider than the posterior. `jacobian` is the objective's at the point `best`."""
        box = self.objective.box
        of_priors = jacobian[self.objective.prior_rows]
        of_data = jacobian[: self.objective.prior_rows.start] / _WIDER / self.inflation**0.5
        of_bounds = np.diag(1 / (_WIDEST * (box.high - box.low)))
        rows = np.vstack([of_data, of_priors, of_bounds])
        return Normal(best, rows.T @ rows, box)

    def _residuals_and_noises(
        self, points: np.ndarray, events: float, seeds: np.ndarray
    ) -> np.ndarray:
        found = np.empty((2, len(points), self.objective.prior_rows.start))
        for number, (_, function, columns, rows) in enumerate(self.objective.parts):
            own_seeds = (seeds + number).tolist()
            predictions = function.predicted_at_each(list(points[:, columns]), events, own_seeds)
            found[0, :, rows] = [function.filled(function.residuals_of(p)) for p in predictions]
            found[1, :, rows] = [function.noise_of(each) for each in predictions]
        return found

"""A response surface: a smooth stand-in for simulated residuals, which learns as it is used.

Each condition has a Gaussian process through all its simulations so far, on its data's `Scale`.
That averages out their noise, and gives residuals and Jacobians in a small share of the time.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from tugcore.fitting.kinds.data import Prediction
from tugcore.fitting.minimisers.least_squares import jacobian_of
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed
from tugcore.parallel import in_threads
from tugcore.statistics.gaussian_process import GaussianProcess

# Lengths of simulations, relative to the events that a surface is given.
USUAL_LENGTH = 1 / 3  # a surface pools many simulations, so each may be short
_CENTRE_LENGTH = 8  # times the usual, for the first, which all else is measured from
_FIRST_STEP = 0.2  # along each coordinate, to the points that a surface starts from
_KNOWN = 0.02  # a point this near a simulation needs none of its own
_NEW_POINTS_A_COORDINATE = 2  # the most that are simulated in one call to `learn`
_FARTHEST_LOG = 1.5  # a larger log(model / measured) is plainly wrong, and must not bend a surface
_LARGEST_LOG = 5.0  # keeps the exponential of a wild extrapolation in range
_SAME_JACOBIAN = 0.01  # an exact Jacobian serves again within this distance


class Linearised(NamedTuple):
    residuals: np.ndarray
    jacobian: np.ndarray


class Sums(NamedTuple):
    """Sums of squares on a surface."""

    plain: np.ndarray
    cautious: (
        np.ndarray
    )  # a standard deviation above what is expected, given the surface's own errors


class NoisySum(NamedTuple):
    """A sum of squares from a simulation, less what the simulation's noise adds on average."""

    value: float
    stderr: float


class ResponseSurface:
    """The residuals of a whole objective, at first known only near `centre`."""

    def __init__(
        self,
        objective: Objective,
        centre: np.ndarray,
        events: float,
        seed: int,
        length: float = USUAL_LENGTH,
    ) -> None:
        """A simulation of length 1 has `events`. `length` is that of the first ones."""
        self.box = objective.box
        self._parts = objective.parts
        self._priors = objective.priors
        self._size = objective.prior_rows.start
        self._surfaces: list[_Simulated | _Exact] = []
        for number, (_, function, columns, _) in enumerate(objective.parts):
            if function.is_simulated:
                surface = _Simulated(function, centre[columns], events, seed + number, length)
                self._surfaces.append(surface)
            else:
                self._surfaces.append(_Exact(function))

    def linearised(self, point: np.ndarray) -> Linearised:
        residuals = np.empty(self._size)
        jacobian = np.zeros((self._size, len(point)))
        for part, surface in zip(self._parts, self._surfaces, strict=True):
            own = surface.linearised(point[part.columns])
            residuals[part.rows] = own.residuals
            jacobian[part.rows, part.columns] = own.jacobian
        return Linearised(
            np.append(residuals, self._priors.at(point)),
            np.vstack([jacobian, self._priors.jacobian(len(point))]),
        )

    def sums_of_squares(self, points: np.ndarray) -> Sums:
        """For each row of `points`."""
        means = np.sum(self._priors.at(points) ** 2, axis=1)
        spreads = np.zeros(len(points))
        variances = np.zeros(len(points))
        for part, surface in zip(self._parts, self._surfaces, strict=True):
            residuals, predictive_sd = surface.residuals(points[:, part.columns])
            means += np.sum(residuals**2, axis=1)
            spreads += np.sum(predictive_sd**2, axis=1)
            variances += _variance_of_sum(residuals, predictive_sd)
        return Sums(means, cautious=means + spreads + np.sqrt(variances))

    def learn(self, points: Sequence[np.ndarray], length: float = USUAL_LENGTH) -> None:
        """Simulate each condition at those of the points that are newest to it."""
        rows = np.array(points)
        for part, surface in zip(self._parts, self._surfaces, strict=True):
            surface.learn(rows[:, part.columns], length)

    def measure(self, point: np.ndarray, length: float) -> NoisySum:
        """Simulate afresh, whatever the surface says. It learns from that too."""
        value = float(np.sum(self._priors.at(point) ** 2))
        variance = 0.0
        for part, surface in zip(self._parts, self._surfaces, strict=True):
            residuals, noises = surface.measure(point[part.columns], length)
            value += float(np.sum(residuals**2 - noises**2))
            variance += _variance_of_sum(residuals, noises)
        return NoisySum(value, stderr=variance**0.5)

    def expected_stderr(self, point: np.ndarray) -> float:
        """The stderr that `measure` would have here, at length 1."""
        residuals = self.linearised(point).residuals[: self._size]
        noises = np.concatenate([surface.usual_noises for surface in self._surfaces])
        return _variance_of_sum(residuals, noises) ** 0.5


def _variance_of_sum(residuals: np.ndarray, noises: np.ndarray) -> Any:
    """Of the sum of squares, if each residual has an independent noise of this size."""
    return np.sum(4 * (residuals * noises) ** 2, axis=-1)


class _Simulated:
    """One condition's surface. The process sees offsets from the centre and from its misses."""

    def __init__(
        self,
        function: ConditionResiduals,
        centre: np.ndarray,
        events: float,
        seed: int,
        length: float,
    ) -> None:
        self._function = function
        self._unit, self._is_logarithmic = function.scale
        self._centre = centre
        self._events = events
        self._seed = seed
        self._process = GaussianProcess()
        self._offsets: list[np.ndarray] = []
        self._misses: list[np.ndarray] = []  # log(model / measured), or else the relative miss
        self._lengths: list[float] = []
        self._noises: list[np.ndarray] = []  # of the residuals, as if at length 1
        self._fitted_on = 0

        self.measure(centre, _CENTRE_LENGTH * length)
        moves = _FIRST_STEP * np.eye(len(centre))
        self._measure_all(
            function.coordinates.box.clip(centre + np.vstack([moves, -moves])), length
        )

    @property
    def usual_noises(self) -> np.ndarray:
        return np.median(self._noises, axis=0)

    def residuals(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A row for each point, and a row of how far each may be off."""
        changes, predictive_sd = self._fitted().predicted(points - self._centre)
        return self._relative(self._misses[0] + changes) / self._unit, predictive_sd / self._unit

    def linearised(self, point: np.ndarray) -> Linearised:
        change, jacobian = self._fitted().linearised(point - self._centre)
        relative = self._relative(self._misses[0] + change)
        chain_rule = (1 + self._is_logarithmic * relative) / self._unit
        return Linearised(relative / self._unit, jacobian * chain_rule[:, None])

    def learn(self, points: np.ndarray, length: float) -> None:
        """Simulate the point that lies farthest from any simulation so far, and so on."""
        apart = cdist(points - self._centre, self._offsets).min(axis=1)
        chosen = []
        for _ in range(_NEW_POINTS_A_COORDINATE * len(self._centre)):
            if apart.max() <= _KNOWN:
                break
            newest = points[apart.argmax()]
            chosen.append(newest)
            apart = np.minimum(apart, np.linalg.norm(points - newest, axis=1))
        self._measure_all(np.array(chosen), length)

    def measure(self, point: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray]:
        """The residuals of a new simulation, and their standard errors."""
        return self._measure_all(point[None], length)[0]

    def _measure_all(
        self, points: np.ndarray, length: float
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        def simulated(row: int) -> Prediction:
            seed = derived_seed(self._seed, "profile", len(self._offsets) + row)
            return self._function.predicted(points[row], length * self._events, seed)

        predictions = in_threads(simulated, range(len(points)))
        return [self._keep(*each, length) for each in zip(points, predictions, strict=True)]

    def _keep(
        self, point: np.ndarray, prediction: Prediction, length: float
    ) -> tuple[np.ndarray, np.ndarray]:
        residuals = self._function.filled(self._function.residuals_of(prediction))
        noises = self._function.noise_of(prediction)

        relative = residuals * self._unit
        ratios = np.clip(1 + relative, np.exp(-_FARTHEST_LOG), np.exp(_FARTHEST_LOG))
        self._offsets.append(point - self._centre)
        self._misses.append(np.where(self._is_logarithmic, np.log(ratios), relative))
        self._lengths.append(length)
        self._noises.append(noises * length**0.5)
        return residuals, noises

    def _relative(self, misses: np.ndarray) -> np.ndarray:
        return np.where(self._is_logarithmic, np.expm1(np.minimum(misses, _LARGEST_LOG)), misses)

    def _noisiness(self) -> np.ndarray:
        """Each simulation's variance over the usual. Some cargos hardly ever make a long run."""
        variances = np.mean((np.array(self._noises) * self._unit) ** 2, axis=1)
        usual = np.median(variances)
        return np.maximum(variances / usual, 1) if usual > 0 else np.ones(len(variances))

    def _fitted(self) -> GaussianProcess:
        if self._fitted_on < len(self._offsets):
            self._fitted_on = len(self._offsets)
            changes = np.array(self._misses) - self._misses[0]
            variances = USUAL_LENGTH / np.array(self._lengths) * self._noisiness()
            self._process.fit(np.array(self._offsets), changes, variances)
        return self._process


class _Exact:
    """An exact condition among simulated ones is its own surface."""

    def __init__(self, function: ConditionResiduals) -> None:
        self.usual_noises = np.zeros(len(function.data.observed))
        self._function = function
        self._residuals_at = function.filled_residuals
        self._jacobian_point = np.full(len(function.names), np.inf)
        self._jacobian = np.empty(0)

    def residuals(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = np.array([self._residuals_at(point) for point in points])
        return rows, np.zeros_like(rows)

    def linearised(self, point: np.ndarray) -> Linearised:
        if np.abs(point - self._jacobian_point).max() > _SAME_JACOBIAN:
            self._jacobian_point = point
            self._jacobian = jacobian_of(self._residuals_at, self._function.coordinates.box, point)
        return Linearised(self._residuals_at(point), self._jacobian)

    def learn(self, points: np.ndarray, length: float) -> None:
        """It knows all already."""

    def measure(self, point: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray]:
        return self._residuals_at(point), self.usual_noises

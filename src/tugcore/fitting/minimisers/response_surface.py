"""A response surface: a smooth stand-in for simulated residuals, which learns as it is used.

Each condition has a Gaussian process through all its simulations so far, on log(model / measured).
That averages out their noise, and gives residuals and slopes in a small share of the time.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from tugcore.fitting.minimisers.gaussian_process import GaussianProcess
from tugcore.fitting.minimisers.least_squares import slopes_of
from tugcore.fitting.residuals.condition import ConditionResiduals, filled
from tugcore.fitting.residuals.measurements import MeasurementResiduals
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed

# Lengths of simulations, relative to the events that a surface is given.
USUAL_LENGTH = 1 / 3  # a surface pools many simulations, so each may be short
_CENTRE_LENGTH = 8  # times the usual, for the first, which all else is measured from
_FIRST_STEP = 0.2  # along each coordinate, to the points that a surface starts from
_KNOWN = 0.02  # a point this near a simulation needs none of its own
_NEW_POINTS_A_COORDINATE = 2  # the most that are simulated in one call to `learn`
_FARTHEST_LOG = 1.5  # a larger log(model / measured) is plainly wrong, and must not bend a surface
_LARGEST_LOG = 5.0  # keeps the exponential of a wild extrapolation in range
_SAME_SLOPES = 0.01  # exact slopes serve again within this distance


class Linearised(NamedTuple):
    residuals: np.ndarray
    slopes: np.ndarray


class Sums(NamedTuple):
    """Sums of squares on a surface."""

    plain: np.ndarray
    cautious: np.ndarray  # a standard deviation above what its doubts lead it to expect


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
        self._terms = objective.terms
        self._size = len(objective.penalty)
        self._surfaces: list[_Simulated | _Exact] = []
        for number, (_, function, columns, _) in enumerate(objective.terms):
            if isinstance(function, MeasurementResiduals) and not function.is_exact:
                surface = _Simulated(function, centre[columns], events, seed + number, length)
                self._surfaces.append(surface)
            else:
                self._surfaces.append(_Exact(function))

    def linearised(self, point: np.ndarray) -> Linearised:
        residuals = np.empty(self._size)
        slopes = np.zeros((self._size, len(point)))
        for term, surface in zip(self._terms, self._surfaces, strict=True):
            own = surface.linearised(point[term.columns])
            residuals[term.rows] = own.residuals
            slopes[term.rows, term.columns] = own.slopes
        return Linearised(residuals, slopes)

    def sums_of_squares(self, points: np.ndarray) -> Sums:
        """For each row of `points`."""
        means = np.zeros(len(points))
        spreads = np.zeros(len(points))
        variances = np.zeros(len(points))
        for term, surface in zip(self._terms, self._surfaces, strict=True):
            residuals, doubts = surface.residuals(points[:, term.columns])
            means += np.sum(residuals**2, axis=1)
            spreads += np.sum(doubts**2, axis=1)
            variances += _variance_of_sum(residuals, doubts)
        return Sums(means, cautious=means + spreads + np.sqrt(variances))

    def learn(self, points: Sequence[np.ndarray], length: float = USUAL_LENGTH) -> None:
        """Simulate each condition at those of the points that are newest to it."""
        rows = np.array(points)
        for term, surface in zip(self._terms, self._surfaces, strict=True):
            if isinstance(surface, _Simulated):
                surface.learn(rows[:, term.columns], length)

    def measure(self, point: np.ndarray, length: float) -> NoisySum:
        """Simulate afresh, whatever the surface says. It learns from that too."""
        value = 0.0
        variance = 0.0
        for term, surface in zip(self._terms, self._surfaces, strict=True):
            residuals, noises = surface.measure(point[term.columns], length)
            value += float(np.sum(residuals**2 - noises**2))
            variance += _variance_of_sum(residuals, noises)
        return NoisySum(value, stderr=variance**0.5)

    def expected_stderr(self, point: np.ndarray) -> float:
        """The stderr that `measure` would have here, at length 1."""
        residuals = self.linearised(point).residuals
        noises = np.concatenate([surface.usual_noises for surface in self._surfaces])
        return _variance_of_sum(residuals, noises) ** 0.5


def _variance_of_sum(residuals: np.ndarray, noises: np.ndarray) -> Any:
    """Of the sum of squares, if each residual has an independent noise of this size."""
    return np.sum(4 * (residuals * noises) ** 2, axis=-1)


class _Simulated:
    """One condition's surface. The process sees offsets from the centre and from its misses."""

    def __init__(
        self,
        function: MeasurementResiduals,
        centre: np.ndarray,
        events: float,
        seed: int,
        length: float,
    ) -> None:
        self._function = function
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
        for point in function.coordinates.box.clip(centre + np.vstack([moves, -moves])):
            self.measure(point, length)

    @property
    def usual_noises(self) -> np.ndarray:
        return np.median(self._noises, axis=0)

    def residuals(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A row for each point, and a row of how far each may be off."""
        changes, doubts = self._fitted().predicted(points - self._centre)
        errors = self._function.relative_errors
        return self._relative(self._misses[0] + changes) / errors, doubts / errors

    def linearised(self, point: np.ndarray) -> Linearised:
        change, slopes = self._fitted().linearised(point - self._centre)
        relative = self._relative(self._misses[0] + change)
        errors = self._function.relative_errors
        chain_rule = (1 + self._function.in_logs * relative) / errors
        return Linearised(relative / errors, slopes * chain_rule[:, None])

    def learn(self, points: np.ndarray, length: float) -> None:
        """Simulate the point that lies farthest from any simulation so far, and so on."""
        apart = cdist(points - self._centre, self._offsets).min(axis=1)
        for _ in range(_NEW_POINTS_A_COORDINATE * len(self._centre)):
            if apart.max() <= _KNOWN:
                break
            newest = points[apart.argmax()]
            self.measure(newest, length)
            apart = np.minimum(apart, np.linalg.norm(points - newest, axis=1))

    def measure(self, point: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray]:
        """The residuals of a new simulation, and their standard errors."""
        function = self._function
        seed = derived_seed(self._seed, "profile", len(self._offsets))
        prediction = function.predicted(point, length * self._events, seed)
        residuals = filled(function.residuals_of(prediction), function.penalty)
        noises = np.nan_to_num(prediction.stderr / function.errors)

        relative = residuals * function.relative_errors
        ratios = np.clip(1 + relative, np.exp(-_FARTHEST_LOG), np.exp(_FARTHEST_LOG))
        self._offsets.append(point - self._centre)
        self._misses.append(np.where(function.in_logs, np.log(ratios), relative))
        self._lengths.append(length)
        self._noises.append(noises * length**0.5)
        return residuals, noises

    def _relative(self, misses: np.ndarray) -> np.ndarray:
        return np.where(self._function.in_logs, np.expm1(np.minimum(misses, _LARGEST_LOG)), misses)

    def _noisiness(self) -> np.ndarray:
        """Each simulation's variance over the usual. Some cargos hardly ever make a long run."""
        variances = np.mean((np.array(self._noises) * self._function.relative_errors) ** 2, axis=1)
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
        self.usual_noises = np.zeros(len(function.penalty))
        self._function = function
        self._slopes_point = np.full(len(function.names), np.inf)
        self._slopes = np.empty(0)

    def residuals(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = np.array([self._residuals_at(point) for point in points])
        return rows, np.zeros_like(rows)

    def linearised(self, point: np.ndarray) -> Linearised:
        if np.abs(point - self._slopes_point).max() > _SAME_SLOPES:
            self._slopes_point = point
            self._slopes = slopes_of(self._residuals_at, self._function.coordinates.box, point)
        return Linearised(self._residuals_at(point), self._slopes)

    def measure(self, point: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray]:
        return self._residuals_at(point), self.usual_noises

    def _residuals_at(self, point: np.ndarray) -> np.ndarray:
        return filled(self._function.residuals(point), self._function.penalty)

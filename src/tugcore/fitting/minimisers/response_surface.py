"""A response surface: a smooth stand-in for simulated residuals, which learns as it is used.

Each condition has a Gaussian process through all its simulations so far, on log(model / measured).
That averages out their noise, and gives residuals and slopes in a thousandth of the time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from tugcore.fitting.minimisers.gaussian_process import GaussianProcess
from tugcore.fitting.minimisers.least_squares import slopes_of
from tugcore.fitting.residuals.condition import ConditionResiduals, filled
from tugcore.fitting.residuals.measurements import MeasurementResiduals
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed

_SHORTENING = 3  # a surface pools many simulations, so each may be this many times shorter
_CENTRE_LENGTH = 8  # the first simulation, which all else is measured from, is so much longer
_FIRST_STEP = 0.2  # along each coordinate, to the points that a surface starts from
_KNOWN = 0.02  # a point this near a simulation needs none of its own
_NEW_POINTS_A_COORDINATE = 2  # the most that are simulated in one call to `learn`
_FARTHEST_LOG = 1.5  # a larger log(model / measured) is plainly wrong, and must not bend a surface
_LARGEST_LOG = 5.0  # keeps the exponential of a wild extrapolation in range
_SAME_SLOPES = 0.01  # exact slopes serve again within this distance


class Linearised(NamedTuple):
    residuals: np.ndarray
    slopes: np.ndarray


class ResponseSurface:
    """The residuals of a whole objective, at first known only near `centre`."""

    def __init__(self, objective: Objective, centre: np.ndarray, events: float, seed: int) -> None:
        self.box = objective.box
        self._terms = objective.terms
        self._size = len(objective.penalty)
        self._surfaces: list[_Simulated | _Exact] = []
        for number, (_, function, columns, _) in enumerate(objective.terms):
            if isinstance(function, MeasurementResiduals) and not function.is_exact:
                short = events / _SHORTENING
                self._surfaces.append(_Simulated(function, centre[columns], short, seed + number))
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

    def sums_of_squares(self, points: np.ndarray) -> np.ndarray:
        """One for each row of `points`."""
        sums = np.zeros(len(points))
        for term, surface in zip(self._terms, self._surfaces, strict=True):
            sums += np.sum(surface.residuals(points[:, term.columns]) ** 2, axis=1)
        return sums

    def learn(self, points: Sequence[np.ndarray]) -> None:
        """Simulate each condition at those of the points that are newest to it."""
        rows = np.array(points)
        for term, surface in zip(self._terms, self._surfaces, strict=True):
            if isinstance(surface, _Simulated):
                surface.learn(rows[:, term.columns])


class _Simulated:
    """One condition's surface. The process sees offsets from the centre and from its misses."""

    def __init__(
        self, function: MeasurementResiduals, centre: np.ndarray, events: float, seed: int
    ) -> None:
        self._function = function
        self._centre = centre
        self._events = events
        self._seed = seed
        self._process = GaussianProcess()
        self._offsets: list[np.ndarray] = []
        self._misses: list[np.ndarray] = []  # log(model / measured), or else the relative miss
        self._noises: list[float] = []

        self._simulate(centre, length=_CENTRE_LENGTH)
        moves = _FIRST_STEP * np.eye(len(centre))
        for point in function.coordinates.box.clip(centre + np.vstack([moves, -moves])):
            self._simulate(point)
        self._refit()

    def residuals(self, points: np.ndarray) -> np.ndarray:
        misses = self._misses[0] + self._process.means(points - self._centre)
        return self._relative(misses) / self._function.relative_errors

    def linearised(self, point: np.ndarray) -> Linearised:
        change, slopes = self._process.linearised(point - self._centre)
        relative = self._relative(self._misses[0] + change)
        errors = self._function.relative_errors
        chain_rule = (1 + self._function.in_logs * relative) / errors
        return Linearised(relative / errors, slopes * chain_rule[:, None])

    def learn(self, points: np.ndarray) -> None:
        """Simulate the point that lies farthest from any simulation so far, and so on."""
        known_before = len(self._offsets)
        apart = cdist(points - self._centre, self._offsets).min(axis=1)
        for _ in range(_NEW_POINTS_A_COORDINATE * len(self._centre)):
            if apart.max() <= _KNOWN:
                break
            newest = points[apart.argmax()]
            self._simulate(newest)
            apart = np.minimum(apart, np.linalg.norm(points - newest, axis=1))
        if len(self._offsets) > known_before:
            self._refit()

    def _relative(self, misses: np.ndarray) -> np.ndarray:
        return np.where(self._function.in_logs, np.expm1(np.minimum(misses, _LARGEST_LOG)), misses)

    def _simulate(self, point: np.ndarray, length: float = 1) -> None:
        function = self._function
        seed = derived_seed(self._seed, "profile", len(self._offsets))
        residuals = function.residuals(point, length * self._events, seed)
        relative = filled(residuals, function.penalty) * function.relative_errors
        ratios = np.clip(1 + relative, np.exp(-_FARTHEST_LOG), np.exp(_FARTHEST_LOG))
        self._offsets.append(point - self._centre)
        self._misses.append(np.where(function.in_logs, np.log(ratios), relative))
        self._noises.append(1 / length)

    def _refit(self) -> None:
        changes = np.array(self._misses) - self._misses[0]
        self._process.fit(np.array(self._offsets), changes, np.array(self._noises))


class _Exact:
    """An exact condition among simulated ones is its own surface."""

    def __init__(self, function: ConditionResiduals) -> None:
        self._function = function
        self._slopes_point = np.full(len(function.names), np.inf)
        self._slopes = np.empty(0)

    def residuals(self, points: np.ndarray) -> np.ndarray:
        return np.array([self._residuals_at(point) for point in points])

    def linearised(self, point: np.ndarray) -> Linearised:
        if np.abs(point - self._slopes_point).max() > _SAME_SLOPES:
            self._slopes_point = point
            self._slopes = slopes_of(self._residuals_at, self._function.coordinates.box, point)
        return Linearised(self._residuals_at(point), self._slopes)

    def _residuals_at(self, point: np.ndarray) -> np.ndarray:
        return filled(self._function.residuals(point), self._function.penalty)

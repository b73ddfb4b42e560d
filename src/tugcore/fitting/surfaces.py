"""One condition's residuals and their slopes, cheaply enough to follow valleys on."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from tugcore.fitting.problem import Problem, derived_seed
from tugcore.fitting.space import Space
from tugcore.inputs.vocabulary import SIGNED

_FIRST_STEP = 0.2  # of the points that a response surface starts from
_CLOSE, _TREND = 0.15, 0.05  # the length of the rough part, and the variance of a slope
_KNOWN = 0.02  # a point this near a simulation needs none of its own
_FARTHEST = 1.5  # a larger log(model / measured) is plainly wrong, and must not bend the surface


class Shape(NamedTuple):
    """A kernel's settings. The variances are relative to that of its smooth part."""

    length: float = 2.5
    roughness: float = 1e-3
    noise: float = 4e-5


class Exact:
    """Residuals without noise are their own surface."""

    def __init__(self, part: Space) -> None:
        self.part = part
        self._known: list[tuple[np.ndarray, np.ndarray]] = []

    def value(self, point: np.ndarray) -> np.ndarray:
        return self.part.box.filled(self.part.residuals(point))

    def values(self, points: np.ndarray) -> np.ndarray:
        return np.array(list(map(self.value, points)))

    def slopes(self, point: np.ndarray) -> np.ndarray:
        for place, slopes in self._known:
            if np.abs(place - point).max() < 0.01:
                return slopes
        here, steps = self.value(point), np.where(point + 1e-5 < self.part.box.high, 1e-5, -1e-5)
        moves = zip(np.diag(steps), steps, strict=True)
        slopes = np.column_stack([(self.value(point + move) - here) / step for move, step in moves])
        self._known[1:] = [(point, slopes)]  # the first, at the best fit, and the latest
        return slopes

    def learn(self, points: list[np.ndarray]) -> None:
        pass


class Response:
    """A Gaussian process through every simulation so far, on log(model / measured).

    It has a linear trend, a smooth Matérn part, and a rough one for where a state's velocity
    crosses the camera's threshold (Rasmussen and Williams, Gaussian Processes for Machine
    Learning, 2006).
    """

    def __init__(self, part: Problem, centre: np.ndarray, events: float, seed: int) -> None:
        self.part, self.centre, self.events, self.seed = part, centre, events, seed
        self._relative = part.errors / part.values
        self._in_logs = np.array([name not in SIGNED for name in part.quantities])
        self._points, self._found = np.empty((0, len(centre))), np.empty((0, len(part.values)))
        self._variances = np.empty(0)
        self._shape, self._tuned_on = Shape(), 0
        self._simulate([centre], 8)
        moves = _FIRST_STEP * np.vstack([np.eye(len(centre)), -np.eye(len(centre))])
        self._simulate(list(np.clip(centre + moves, part.box.low, part.box.high)))
        self._fit()

    def value(self, point: np.ndarray) -> np.ndarray:
        """`values` for one point, in few operations, with the terms that its slopes need."""
        self._at, offset = point.tobytes(), point - self.centre
        far = np.sqrt(np.abs(self._squares + offset @ offset - (2 * offset) @ self._across))
        wide, close = far / self._shape.length, far / _CLOSE
        smooth, rough = np.exp(-wide), self._shape.roughness * np.exp(-close)
        self._terms = offset, (bend := (1 + wide) * smooth), rough
        mean = self._weights @ (bend + wide * wide * smooth / 3 + (1 + close) * rough)
        self._latest = self._residuals(mean + self._found[0] + self._trend @ offset)
        return self._latest

    def values(self, points: np.ndarray) -> np.ndarray:
        near = _kernel(points - self.centre, self._points, self._shape)
        return self._residuals(self._found[0] + near @ self._weights.T)

    def _residuals(self, mean: np.ndarray) -> np.ndarray:
        return np.where(self._in_logs, np.expm1(np.minimum(mean, 5)), mean) / self._relative

    def slopes(self, point: np.ndarray) -> np.ndarray:
        if point.tobytes() != self._at:
            self.value(point)
        offset, bend, rough = self._terms
        pulls = self._weights * (bend / (3 * self._shape.length**2) + rough / _CLOSE**2)
        slopes = self._trend + pulls @ self._points - pulls.sum(axis=1)[:, None] * offset
        return slopes * (1 / self._relative + self._in_logs * self._latest)[:, None]

    def learn(self, points: list[np.ndarray]) -> None:
        """Simulate those of the points that lie farthest from any simulation so far."""
        apart = cdist(np.array(points) - self.centre, self._points).min(axis=1)
        chosen: list[np.ndarray] = []
        while apart.max() > _KNOWN and len(chosen) < 2 * len(self.centre):
            chosen.append(points[apart.argmax()])
            apart = np.minimum(apart, cdist(points, chosen[-1:])[:, 0])
        if chosen:
            self._simulate(chosen)
            self._fit()

    def _simulate(self, points: list[np.ndarray], length: float = 1) -> None:
        for point in points:
            seed = derived_seed(self.seed, "profile", len(self._points))
            miss = (
                self.part.box.filled(self.part.residuals(point, length * self.events, seed))
                * self._relative
            )
            logs = np.clip(np.log(np.maximum(1 + miss, 1e-9)), -_FARTHEST, _FARTHEST)
            self._points = np.vstack([self._points, point - self.centre])
            self._found = np.vstack([self._found, np.where(self._in_logs, logs, miss)])
            self._variances = np.append(self._variances, 1 / length)

    def _fit(self) -> None:
        """Move to the likeliest of the present shape and its neighbours."""
        found, best, shape = self._found - self._found[0], np.inf, self._shape
        tries = [shape]
        if len(found) > 1.3 * self._tuned_on:
            self._tuned_on, steps = len(found), zip(Shape._fields, (1.6, 5, 5), strict=True)
            for name, factor in steps:
                tries += [
                    shape._replace(**{name: getattr(shape, name) * f}) for f in (factor, 1 / factor)
                ]
        for shape in tries:
            matrix = _kernel(self._points, self._points, shape) + np.diag(
                shape.noise * self._variances
            )
            factor = cho_factor(matrix, lower=True, check_finite=False)
            weights = cho_solve(factor, found, check_finite=False)
            sizes = np.sum(found * weights, axis=0)
            cost = (
                len(found) * np.mean(np.log(sizes + 1e-300)) + 2 * np.log(np.diag(factor[0])).sum()
            )
            if cost < best:
                best, self._shape, self._weights = cost, shape, weights.T.copy()
        self._trend = _TREND * self._weights @ self._points
        self._across, self._squares = self._points.T.copy(), np.sum(self._points**2, axis=1)
        self.value(self.centre)


def _kernel(these: np.ndarray, those: np.ndarray, shape: Shape) -> np.ndarray:
    wide, close = (far := cdist(these, those)) / shape.length, far / _CLOSE
    smooth, rough = (1 + wide * (1 + wide / 3)) * np.exp(-wide), (1 + close) * np.exp(-close)
    return smooth + shape.roughness * rough + _TREND * these @ those.T

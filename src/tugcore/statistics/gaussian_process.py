"""Gaussian-process regression of several outputs on the same points.

The covariance has a linear trend, a smooth Matérn part, and a short-range one for where a state's
velocity crosses the camera's threshold (Rasmussen and Williams, Gaussian Processes for Machine
Learning, 2006). Its shape is tuned by marginal likelihood, with a scale for each output.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.spatial.distance import cdist

_SHORT_LENGTH = 0.15
_THINNEST = 1e-4  # of a cloud's largest variance
_RETUNE_GROWTH = 1.3  # the shape is tuned again when the points have grown by this factor


class Shape(NamedTuple):
    """The covariance's settings. The variances are relative to that of its smooth part."""

    length: float = 2.5
    short_range: float = 1e-3
    noise: float = 4e-5
    trend: float = 0.05  # of a slope


# The factors by which a setting is tuned. What a `Smoother` learns has no short-range part.
_TUNING = {"length": 1.6, "short_range": 5, "noise": 5}
_SMOOTH_TUNING = {"length": 1.5, "trend": 4, "noise": 3}


class _Solution(NamedTuple):
    shape: Shape
    weights: np.ndarray  # [output, point]
    root: np.ndarray  # the Cholesky factor of the points' covariance
    scales: np.ndarray  # the variance of each output's smooth part
    deviance: float  # −2 log marginal likelihood, but for a constant


class GaussianProcess:
    """A process of mean zero. Call `fit` before anything else, and again with more points."""

    def __init__(self) -> None:
        self._shape = Shape()
        self._tuned_on = 0

    def fit(self, points: np.ndarray, outputs: np.ndarray, noises: np.ndarray) -> None:
        """Learn a row of `outputs` at each point. `noises` are their relative variances."""
        shapes = [self._shape]
        if len(points) > _RETUNE_GROWTH * self._tuned_on:
            self._tuned_on = len(points)
            shapes += _neighbours(self._shape, _TUNING)
        solutions = [_solved(points, outputs, noises, shape) for shape in shapes]
        best = min(solutions, key=lambda solution: solution.deviance)
        self._shape, self._weights, self._root, self._scales, _ = best
        self._points = points
        self._trend = self._shape.trend * self._weights @ points
        self._columns = np.ascontiguousarray(points.T)
        self._squared_norms = np.sum(points**2, axis=1)

    def predicted(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A row of outputs for each point, and a row of their standard deviations."""
        covariance = _covariance(points, self._points, self._shape)
        prior = 1 + self._shape.short_range + self._shape.trend * np.sum(points**2, axis=1)
        known = solve_triangular(self._root, covariance.T, lower=True, check_finite=False)
        unknown = np.maximum(prior - np.sum(known**2, axis=0), 0)
        return covariance @ self._weights.T, np.sqrt(np.outer(unknown, self._scales))

    def linearised(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The outputs at one point, and their Jacobian.

        Intervals spend much of their time here, so the Matérn parts share their exponentials.
        """
        squared_distance = self._squared_norms + point @ point - (2 * point) @ self._columns
        distance = np.sqrt(np.abs(squared_distance))
        smooth_r = distance / self._shape.length
        short_r = distance / _SHORT_LENGTH
        smooth_decay = np.exp(-smooth_r)
        short_decay = self._shape.short_range * np.exp(-short_r)
        smooth_linear = (1 + smooth_r) * smooth_decay

        covariance = smooth_linear + smooth_r**2 * smooth_decay / 3 + (1 + short_r) * short_decay
        mean = self._weights @ covariance + self._trend @ point
        # The slope of the covariance is this, times the way from the point to the other.
        steepness = smooth_linear / (3 * self._shape.length**2) + short_decay / _SHORT_LENGTH**2
        weighted = self._weights * steepness
        jacobian = (
            weighted @ self._points - (self._weights @ steepness)[:, None] * point + self._trend
        )
        return mean, jacobian


def tuned_shape(points: np.ndarray, outputs: np.ndarray, noises: np.ndarray, start: Shape) -> Shape:
    """For a `Smoother`: the likeliest within a step of `start`. The rest is as for `fit`."""
    centre, metric = _frame_of(points, noises)
    points = (points - centre) @ metric
    shapes = [start, *_neighbours(start, _SMOOTH_TUNING)]
    return min(shapes, key=lambda shape: _solved(points, outputs, noises, shape).deviance)


class Smoother:
    """The same regression as weights on the points, so that it serves for any outputs."""

    def __init__(self, points: np.ndarray, noises: np.ndarray, shape: Shape) -> None:
        self._mean = (1 / noises) / np.sum(1 / noises)
        self._centre, self._metric = _frame_of(points, noises)
        self._offsets = self._placed(points)
        self._shape = shape
        covariance = _covariance(self._offsets, self._offsets, shape)
        root = cholesky(covariance + np.diag(shape.noise * noises), lower=True, check_finite=False)
        self._whitening = solve_triangular(root, np.eye(len(root)), lower=True, check_finite=False)

    def weights(self, points: np.ndarray) -> np.ndarray:
        """A row for each of these, which adds up to 1."""
        weights = self._whitened(points) @ self._whitening
        return weights + (1 - weights.sum(axis=1, keepdims=True)) * self._mean

    def unknown(self, points: np.ndarray) -> np.ndarray:
        """The variance of what it gives there, over the `scales`."""
        trend = self._shape.trend * np.sum(self._placed(points) ** 2, axis=1)
        prior = 1 + self._shape.short_range + trend
        return np.maximum(prior - np.sum(self._whitened(points) ** 2, axis=1), 0)

    def scales(self, outputs: np.ndarray) -> np.ndarray:
        """The covariance between the outputs' smooth parts."""
        whitened = self._whitening @ (outputs - self._mean @ outputs)
        return whitened.T @ whitened / len(outputs)

    def _whitened(self, points: np.ndarray) -> np.ndarray:
        return _covariance(self._placed(points), self._offsets, self._shape) @ self._whitening.T

    def _placed(self, points: np.ndarray) -> np.ndarray:
        return (points - self._centre) @ self._metric


def _frame_of(points: np.ndarray, noises: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Their centre, and a metric that widens their thin directions half-way, in the logarithm.

    A fit's points lie in a valley, whose sides bend within a shorter way than its floor does.
    """
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(points.T, aweights=1 / noises)))
    shares = np.maximum(variances / (variances.max() + np.finfo(float).tiny), _THINNEST)
    return np.average(points, axis=0, weights=1 / noises), axes / shares**0.25


def _matern52(r: np.ndarray) -> np.ndarray:
    return (1 + r * (1 + r / 3)) * np.exp(-r)


def _matern32(r: np.ndarray) -> np.ndarray:
    return (1 + r) * np.exp(-r)


def _covariance(these: np.ndarray, those: np.ndarray, shape: Shape) -> np.ndarray:
    distance = cdist(these, those)
    smooth = _matern52(distance / shape.length)
    short = shape.short_range * _matern32(distance / _SHORT_LENGTH)
    trend = shape.trend * these @ those.T
    return smooth + short + trend


def _neighbours(shape: Shape, factors: Mapping[str, float]) -> list[Shape]:
    """The shapes with one setting a step larger or smaller."""
    return [
        shape._replace(**{name: getattr(shape, name) * change})
        for name, factor in factors.items()
        for change in (factor, 1 / factor)
    ]


def _solved(points: np.ndarray, outputs: np.ndarray, noises: np.ndarray, shape: Shape) -> _Solution:
    covariance = _covariance(points, points, shape) + np.diag(shape.noise * noises)
    root = cholesky(covariance, lower=True, check_finite=False)
    weights = cho_solve((root, True), outputs, check_finite=False)
    scales = np.sum(outputs * weights, axis=0) / len(points) + np.finfo(float).tiny
    log_determinant = 2 * np.log(np.diag(root)).sum()
    deviance = len(points) * np.mean(np.log(scales)) + log_determinant
    return _Solution(shape, np.ascontiguousarray(weights.T), root, scales, deviance)

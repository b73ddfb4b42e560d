"""Residuals as polynomials of the second degree, by ridge regression on points that were tried."""

import numpy as np

_LEAST_SPREAD = 1e-6  # of a coordinate; points that are all alike must not be divided by zero
_CURVATURE_RIDGE = 1.0  # as much as one point that shows no curvature
_SLOPE_RIDGE = 1e-6


class Quadratic:
    """Several outputs on the same points.

    Attributes:
        errors: by point and output, what the fit would miss were that point left out.
    """

    def __init__(self, points: np.ndarray, outputs: np.ndarray, weights: np.ndarray) -> None:
        """A row for each point. `weights` are at most 1."""
        size = points.shape[1]
        self._centre = np.average(points, axis=0, weights=weights)
        offsets = points - self._centre
        covariance = (offsets.T * weights) @ offsets / weights.sum()
        root = np.linalg.cholesky(covariance + _LEAST_SPREAD**2 * np.eye(size))
        self._whitening = np.linalg.inv(root).T
        self._pairs = np.triu_indices(size)

        terms = self._terms(points)
        ridge = np.where(np.arange(terms.shape[1]) > size, _CURVATURE_RIDGE, _SLOPE_RIDGE)
        weighted = terms.T * weights
        response = np.linalg.solve(weighted @ terms + np.diag(ridge), weighted)
        self._coefficients = response @ outputs
        leverages = np.sum(terms * response.T, axis=1, keepdims=True)
        self.errors = (outputs - terms @ self._coefficients) / np.maximum(1 - leverages, 1e-3)

    def at(self, points: np.ndarray) -> np.ndarray:
        """A row of outputs for each row."""
        return self._terms(points) @ self._coefficients

    def _terms(self, points: np.ndarray) -> np.ndarray:
        linear = (points - self._centre) @ self._whitening
        first, second = self._pairs
        products = linear[:, first] * linear[:, second]
        return np.hstack([np.ones((len(points), 1)), linear, products])

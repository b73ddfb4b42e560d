"""A quick stand-in for the χ² of the data, which screens the moves of a population."""

from collections.abc import Callable

import numpy as np

from tugcore.fitting.ensembles.posterior import Evaluated, Posterior
from tugcore.fitting.minimisers.polynomial import Quadratic

_LEAST_RATIO = 0.05  # of model to observed, that it follows
_LARGEST_LOG = 5.0  # keeps the exponential of a wild extrapolation in range
_TYPICAL = 0.9  # a quantile; a point that fits worse, or is missed by more, must not shape it


def surrogate_chi_squares(
    posterior: Posterior, tried: Evaluated, members: Evaluated, beta: float
) -> Callable[[np.ndarray], np.ndarray]:
    """A function that gives about β · χ² for each row, from polynomials through what was `tried`.

    The variances are raised by what those miss, so that it rules out nothing that may be allowed.
    """
    parts = posterior.objective.parts
    unit = np.concatenate([part.function.scale.unit for part in parts])
    is_logarithmic = np.concatenate([part.function.scale.is_logarithmic for part in parts])

    def as_residuals(outputs: np.ndarray) -> np.ndarray:
        from_logarithms = np.expm1(np.minimum(outputs, _LARGEST_LOG))
        return np.where(is_logarithmic, from_logarithms, outputs) / unit

    relative = tried.residuals * unit
    outputs = np.where(is_logarithmic, np.log(np.maximum(1 + relative, _LEAST_RATIO)), relative)
    usual = np.quantile(posterior.chi_squares(members), _TYPICAL) + 1
    weights = np.minimum(usual / (posterior.chi_squares(tried) + 1), 1) ** 2
    fits = [Quadratic(tried.points[:, t.columns], outputs[:, t.rows], weights) for t in parts]

    if_left_out = outputs - np.hstack([fit.errors for fit in fits])
    errors = as_residuals(outputs) - as_residuals(if_left_out)
    sizes = np.sum(errors**2, axis=1)
    shares = weights * (sizes <= np.quantile(sizes, _TYPICAL))
    covariance = (errors.T * shares) @ errors / shares.sum()
    covariance += np.eye(len(unit)) * posterior.inflation / beta
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))

    def chi_squares(points: np.ndarray) -> np.ndarray:
        own = [fit.at(points[:, part.columns]) for fit, part in zip(fits, parts, strict=True)]
        return np.sum((as_residuals(np.hstack(own)) @ whitening.T) ** 2, axis=1)

    return chi_squares

"""One step of bounded least squares on a noisy function.

SciPy's trust-region solver takes a step that noise made look bad for a sign of curvature, and
shrinks its steps until it stalls. Here each set of derivatives instead serves several damped
Gauss–Newton steps (Levenberg–Marquardt), and the best one is kept.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

# Residuals at a point, from a simulation of so many events. NaN marks a missing one.
Residuals = Callable[[np.ndarray, float], np.ndarray]
# Damping relative to the largest singular value, and the share of the radius that a step may use.
_CANDIDATES = ((0.002, 1.0), (0.008, 1.0), (0.03, 0.5), (0.12, 0.25))
_ROUGH = 3  # derivatives come from simulations this many times shorter


class Box(NamedTuple):
    """The bounds of a point, and what a missing residual counts as."""

    low: np.ndarray
    high: np.ndarray
    penalty: np.ndarray

    def filled(self, residuals: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(residuals), np.clip(residuals, -1e12, 1e12), self.penalty)

    def cost(self, residuals: np.ndarray) -> float:
        return float(np.sum(self.filled(residuals) ** 2))


class Pace(NamedTuple):
    events: float
    difference: float  # wide, so that differences stand clear of the noise
    radius: float  # the most that a step may change any coordinate
    central: bool = True


def improve(
    residuals: Residuals, box: Box, point: np.ndarray, slopes: np.ndarray, pace: Pace
) -> np.ndarray:
    """A point that is no worse than `point`, at which the residuals have these slopes."""
    best = point, (here := residuals(point, pace.events))
    for damping, share in _CANDIDATES:
        trial = stepped(box, point, here, slopes, damping, share * pace.radius)
        found = residuals(trial, pace.events)
        if box.cost(found) < box.cost(best[1]):
            best = trial, found
    return best[0]


def stepped(
    box: Box, point: np.ndarray, here: np.ndarray, slopes: np.ndarray, damping: float, reach: float
) -> np.ndarray:
    """Where one damped Gauss–Newton step leads, from a point with the residuals `here`."""
    if not slopes.any():
        return point
    scale = np.linalg.norm(slopes, 2)
    target = np.append(-box.filled(here), np.zeros(len(point))) / scale
    limits = np.maximum(box.low - point, -reach), np.minimum(box.high - point, reach)
    matrix = np.vstack([slopes / scale, damping * np.eye(len(point))])
    return np.clip(point + lsq_linear(matrix, target, limits, "bvls").x, box.low, box.high)


def jacobian(residuals: Residuals, box: Box, point: np.ndarray, pace: Pace) -> np.ndarray:
    events, columns = pace.events / _ROUGH, []
    centre = None if pace.central else residuals(point, events)
    with np.errstate(invalid="ignore", over="ignore"):
        for move in np.eye(len(point)) * pace.difference:
            up, down = np.minimum(point + move, box.high), np.maximum(point - move, box.low)
            if centre is None:
                columns.append(
                    (residuals(up, events) - residuals(down, events)) / (up - down).sum()
                )
            else:
                other = up if (up - point).sum() >= (point - down).sum() - 1e-12 else down
                columns.append((residuals(other, events) - centre) / (other - point).sum())
    slopes = np.nan_to_num(np.column_stack(columns), nan=0, posinf=0, neginf=0)
    return np.clip(slopes, -1e12, 1e12)

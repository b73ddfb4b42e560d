"""Minimising on a response surface, by Levenberg–Marquardt steps.

A surface can be trusted only near its simulations. So a descent on it is tethered: it pays in χ²
for straying from an anchor. A loose tether lets a point roam at first, and a tight one later makes
it settle where it has been simulated.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tugcore.fitting.minimisers.gauss_newton import stepped
from tugcore.fitting.minimisers.least_squares import Minimum
from tugcore.fitting.minimisers.response_surface import USUAL_LENGTH, Linearised, ResponseSurface
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed
from tugcore.parallel import counted

_MOST_STEPS = 12
_LONGEST_STEP = 1.0  # of any coordinate
_LEAST_GAIN = 0.04  # of χ²; a step that promises less ends a descent
_FIRST_DAMPING = 0.1
_LEAST_DAMPING = 0.03

_SPARE_ROUNDS = 8  # of `surface_minimum`, besides one for each parameter
_MOST_ROUNDS = 28
_LAST_STIFFNESS = 20.0  # of the tether
_DRAWS = 8  # simulations in a round
_FIRST_SCATTER = 0.3  # the widest spread of the draws, in the first round
_LAST_SCATTER = 0.12


class Tether(NamedTuple):
    anchor: np.ndarray
    stiffness: float  # the χ² that it costs to stray one unit


def descend_tethered(
    linearised: Callable[[np.ndarray], Linearised], box: Box, start: np.ndarray, tether: Tether
) -> Minimum:
    """The nearest minimum under the tether. Its sum of squares leaves the tether's share out."""
    spring = np.sqrt(tether.stiffness)
    spring_jacobian = spring * np.eye(len(start))

    def tethered(point: np.ndarray) -> Linearised:
        residuals, jacobian = linearised(point)
        stretch = spring * (point - tether.anchor)
        return Linearised(
            np.concatenate([residuals, stretch]), np.vstack([jacobian, spring_jacobian])
        )

    point = start
    here = tethered(point)
    damping = _FIRST_DAMPING
    for _ in range(_MOST_STEPS if len(start) else 0):
        trial = stepped(point, *here, damping=damping, box=box, radius=_LONGEST_STEP)
        cost = here.residuals @ here.residuals
        promised = here.residuals + here.jacobian @ (trial - point)
        if cost - promised @ promised < _LEAST_GAIN:
            break
        there = tethered(trial)
        if there.residuals @ there.residuals < cost:
            point = trial
            here = there
            damping = max(damping / 3, _LEAST_DAMPING)
        else:
            damping = max(8 * damping, 1)
    untethered = here.residuals[: len(here.residuals) - len(start)]
    return Minimum(point, float(untethered @ untethered))


def nearby_minimum(surface: ResponseSurface, start: np.ndarray, stiffness: float) -> np.ndarray:
    """The minimum of a surface, tethered to the point where the descent starts."""
    tether = Tether(anchor=start, stiffness=stiffness)
    return descend_tethered(surface.linearised, surface.box, start, tether).point


def covariance_from(jacobian: np.ndarray, widest: float) -> np.ndarray:
    """The linearised covariance of a fit, with no standard deviation above `widest`."""
    prior = np.eye(jacobian.shape[1]) / widest**2
    return np.linalg.pinv(jacobian.T @ jacobian + prior, hermitian=True)


def surface_minimum(
    objective: Objective, start: np.ndarray, stages: Sequence[float], seed: int
) -> np.ndarray:
    """The minimum near `start`. Noise would stall plain steps there, and a surface averages it.

    Each round descends on the surface, and then simulates points that the data allow around there.
    The simulations lengthen from round to round, through the events of the `stages`.
    """
    rounds = min(len(start) + _SPARE_ROUNDS, _MOST_ROUNDS)
    progresses = np.linspace(0, 1, rounds)
    log_events = np.interp(progresses, np.linspace(0, 1, len(stages)), np.log(stages))
    lengths = np.maximum(USUAL_LENGTH * np.exp(log_events), stages[0]) / stages[-1]

    surface = ResponseSurface(objective, start, stages[-1], seed, length=lengths[0])
    random = np.random.default_rng(derived_seed(seed, "floor"))
    best = start
    for progress, length in counted(zip(progresses, lengths, strict=True), rounds, "closing in"):
        best = nearby_minimum(surface, best, stiffness=_LAST_STIFFNESS**progress)
        widest = _FIRST_SCATTER + progress * (_LAST_SCATTER - _FIRST_SCATTER)
        covariance = covariance_from(surface.linearised(best).jacobian, widest)
        draws = random.multivariate_normal(best, covariance, size=_DRAWS, method="cholesky")
        surface.learn([best, *objective.box.clip(draws)], length)
    return nearby_minimum(surface, best, stiffness=_LAST_STIFFNESS)

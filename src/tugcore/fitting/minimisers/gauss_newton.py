"""One damped Gauss–Newton step within limits, as in the Levenberg–Marquardt method."""

import numpy as np

from tugcore.fitting.residuals.coordinates import Box

_CHANGES_A_COORDINATE = 4  # of the active set; in theory it settles, and this guards rounding


def stepped(
    point: np.ndarray,
    residuals: np.ndarray,
    slopes: np.ndarray,
    *,
    damping: float,
    box: Box,
    radius: float,
) -> np.ndarray:
    """The point that minimises |residuals + slopes·move|² + damping·|move|².

    It lies in the box, and no coordinate moves by more than `radius`.
    """
    curvature = slopes.T @ slopes
    curvature.flat[:: len(point) + 1] += damping
    limits = Box(np.maximum(box.low - point, -radius), np.minimum(box.high - point, radius))
    move = _bounded_quadratic_minimum(curvature, pull=-residuals @ slopes, limits=limits)
    return box.clip(point + move)


def _bounded_quadratic_minimum(curvature: np.ndarray, pull: np.ndarray, limits: Box) -> np.ndarray:
    """Minimise x·curvature·x / 2 − pull·x by an active set (Stark and Parker, Comput Stat 10:129).

    SciPy's `lsq_linear` finds the same, but its set-up costs more than a response surface does.
    """
    x = limits.clip(np.linalg.solve(curvature, pull))
    is_held = (x == limits.low) | (x == limits.high)
    if not is_held.any():
        return x
    identity = np.eye(len(x))
    for _ in range(_CHANGES_A_COORDINATE * len(x)):
        equations = np.where(is_held[:, None], identity, curvature)
        aim = np.linalg.solve(equations, np.where(is_held, x, pull))
        aim[is_held] = x[is_held]
        allowed = limits.clip(aim)
        (blocked,) = np.nonzero(allowed != aim)
        if len(blocked):
            # Go as far as the first limit on the way, and hold that coordinate there.
            shares = (allowed - x)[blocked] / (aim - x)[blocked]
            first = blocked[shares.argmin()]
            x = limits.clip(x + shares.min() * (aim - x))
            x[first] = allowed[first]
            is_held[first] = True
            continue
        # Let go of the held coordinate that is pulled inward most.
        x = aim
        force = pull - curvature @ x
        inward = np.where(x == limits.low, force, -force) * is_held
        if inward.max() <= 0:
            break
        is_held[inward.argmax()] = False
    return x

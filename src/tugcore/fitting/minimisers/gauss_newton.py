"""One damped Gauss–Newton step within limits, as in the Levenberg–Marquardt method."""

import numpy as np

from tugcore.fitting.residuals.coordinates import Box

_CHANGES_A_COORDINATE = 4  # of the active set; in theory it settles, and this guards rounding


def stepped(
    point: np.ndarray,
    residuals: np.ndarray,
    jacobian: np.ndarray,
    *,
    damping: float,
    box: Box,
    radius: float,
) -> np.ndarray:
    """The point that minimises |residuals + jacobian·move|² + damping·|move|².

    It lies in the box, and no coordinate moves by more than `radius`.
    """
    curvature = jacobian.T @ jacobian
    curvature.flat[:: len(point) + 1] += damping
    limits = Box(np.maximum(box.low - point, -radius), np.minimum(box.high - point, radius))
    move = _bounded_quadratic_minimum(curvature, linear=-residuals @ jacobian, limits=limits)
    return box.clip(point + move)


def _bounded_quadratic_minimum(
    curvature: np.ndarray, linear: np.ndarray, limits: Box
) -> np.ndarray:
    """Minimise x·curvature·x / 2 − linear·x, by an active set (Stark and Parker, Comput Stat 10).

    SciPy's `lsq_linear` finds the same, but its set-up costs more than a response surface does.
    """
    x = limits.clip(np.linalg.solve(curvature, linear))
    is_held = (x == limits.low) | (x == limits.high)
    if not is_held.any():
        return x
    identity = np.eye(len(x))
    for _ in range(_CHANGES_A_COORDINATE * len(x)):
        equations = np.where(is_held[:, None], identity, curvature)
        aim = np.linalg.solve(equations, np.where(is_held, x, linear))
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
        # Let go of the held coordinate whose gradient leads inward most.
        x = aim
        downhill = linear - curvature @ x
        inward = np.where(x == limits.low, downhill, -downhill) * is_held
        if inward.max() <= 0:
            break
        is_held[inward.argmax()] = False
    return x

"""Whether exact residuals can determine their parameters at all.

The Jacobian of the residuals has a singular value of zero for each way in which parameters can
change together and leave the residuals the same. Tracks show no force, for one, so scaling all
forces alike is such a way.
"""

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective

_NUDGE = 0.05  # off the start, which may lie on a kink such as equal stall forces
_DIFFERENCE = 1e-4
_NO_EFFECT = 1e-4  # of the largest derivative; smaller ones are rounding, and must not be scaled up
_SINGULAR = 1e-6
_INVOLVED = 0.02  # the least weight of a parameter in the flat direction, for it to be named


def check_identifiable(objective: Objective, only_counts: bool) -> None:
    """Refuse parameters that leave the data the same, alone or when changed together."""
    noun = " and ".join(dict.fromkeys(part.function.data.noun for part in objective.parts))
    if objective.freedom <= 0:
        raise InputError(
            f"these {noun} are too few for {len(objective.names)} parameters; "
            "free fewer, or record more"
        )
    columns = np.flatnonzero(objective.shapes_motion)
    if only_counts or not len(columns):
        return
    derivatives = _derivatives(objective, columns)
    sizes = np.linalg.norm(derivatives, axis=1, keepdims=True)
    least_size = _NO_EFFECT * sizes.max() + np.finfo(float).tiny
    directions, singular_values, _ = np.linalg.svd(derivatives / np.maximum(sizes, least_size))
    if singular_values[-1] >= _SINGULAR:
        return

    is_involved = np.abs(directions[:, -1]) > _INVOLVED
    names = [objective.names[column] for column in columns[is_involved]]
    if len(names) == 1:
        problem = f"does not change the {noun}; fix it"
    else:
        problem = f"can change together and leave the {noun} the same; fix one of them"
    raise InputError(f"{', '.join(names)} {problem}, at a value measured otherwise")


def _derivatives(objective: Objective, columns: np.ndarray) -> np.ndarray:
    """A row of central differences for each of these coordinates, near the start."""
    size = len(objective.names)
    margin = 10 * _DIFFERENCE
    interior = Box(objective.box.low + margin, objective.box.high - margin)
    point = interior.clip(objective.start + _NUDGE * np.random.default_rng(0).standard_normal(size))
    rows = []
    for move in _DIFFERENCE * np.eye(size)[columns]:
        change = objective.residuals(point + move) - objective.residuals(point - move)
        rows.append(objective.softened(change))
    return np.array(rows)

"""Exact transport quantities of one cargo."""

import math
import warnings

from tugcore.errors import MissingValueWarning
from tugcore.exact.names import EXACT_QUANTITIES
from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.model.cargo import Cargo
from tugcore.model.rows import cargo_row


def transport(cargo: Cargo) -> dict[str, float]:
    """Mean velocity, diffusion constant, and run, pause, reversal and attachment times.

    docs/exact.md defines each key. A quantity with no meaning for this cargo, such as the
    reversal time of a single team, is NaN with a warning. One whose true value is past 10³⁰⁸
    is infinite.
    """
    solved = solve_points(cargo, cargo_row(cargo)[None], EVERYTHING)
    values = {name: float(solved[name][0]) for name in EXACT_QUANTITIES if name != "motility"}
    if missing := [name for name, value in values.items() if math.isnan(value)]:
        message = f"{', '.join(missing)}: missing, as the cargo never starts or ends such motion"
        warnings.warn(message, MissingValueWarning, stacklevel=2)
    return values

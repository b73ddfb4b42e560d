"""Exact transport quantities of one cargo."""

import math
import warnings

from tugcore.errors import MissingValueWarning
from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.model.cargo import Cargo
from tugcore.model.quantities import exact_quantities
from tugcore.model.rows import cargo_row
from tugcore.reports import Report, Reporting


class Transport(Reporting, dict[str, float]):
    """A dict that shows its units."""

    def _report(self) -> Report:
        import pandas as pd

        return Report("exact quantities", table=pd.DataFrame({"value": dict(self)}))


def transport(cargo: Cargo) -> dict[str, float]:
    """Mean velocity, diffusion constant, and run, pause, reversal and attachment times.

    Args:
        cargo: with equal load sharing, and up to 10,201 states.

    Returns:
        A dict of each quantity, in s, µm and µm/s. The manual's page on exact quantities defines
        them. One whose true value is past 10³⁰⁸ is infinite.

    Warns:
        If a quantity has no meaning for this cargo, such as the reversal time of a single team.
        It is then NaN.

    Example:
        >>> round(transport(small_cargo.changed({"n_both": 4}))["reversal_time"], 2)
        1.23
    """
    row = cargo_row(cargo)
    solved = solve_points(cargo, row[None], EVERYTHING)
    values = {
        name: float(solved[name][0]) for name in exact_quantities(cargo) if name != "motility"
    }
    missing = [name for name, value in values.items() if math.isnan(value)]
    if missing:
        message = f"{', '.join(missing)}: missing, as the cargo never starts or ends such motion"
        warnings.warn(message, MissingValueWarning, stacklevel=2)
    return Transport(values)

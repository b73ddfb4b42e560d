"""The exact means of a sweep's points in a trap."""

import numpy as np

from tugcore.errors import InputError
from tugcore.exact.trapped import force_distribution
from tugcore.model.trap import Trap
from tugcore.targets.sweeps.grid import TRAP, Grid
from tugcore.targets.sweeps.settings import PartSettings


def compute(
    kind: str, settings: PartSettings, grid: Grid, rows: np.ndarray, values: np.ndarray
) -> dict[int, str]:
    """Fill a row of `values` for each point. Return the reason for each point that failed."""
    failed = {}
    for index, row in enumerate(rows):
        try:
            found = force_distribution(grid.objects(row)[0], Trap(row[TRAP]))
            values[index] = list(found.means().values())
        except InputError as error:
            failed[index] = str(error)
    return failed

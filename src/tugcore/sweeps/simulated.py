"""The simulated quantities of a sweep's points."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tugcore.errors import InputError
from tugcore.model.sampling import Sampling
from tugcore.simulation.result import estimates
from tugcore.simulation.simulate import check_events, simulate
from tugcore.sweeps.grid import CARGO, Grid, identities


def compute(
    kind: str, settings: Mapping[str, Any], grid: Grid, rows: np.ndarray, values: np.ndarray
) -> dict[int, str]:
    """Fill a row of `values` for each point. Return the reason for each point that failed."""
    failed, sampling = {}, settings["sampling"]
    # The stream follows the cargo alone, so a camera axis films the same trajectories anew.
    for index, (high, low) in enumerate(identities(rows[:, CARGO]).tolist()):
        cargo, camera = grid.objects(rows[index])
        seed = settings["seed"] << 128 | high << 64 | low
        try:
            check_events(cargo, Sampling(**sampling).total_time, settings["max_events"])
            found = estimates(simulate(cargo, seed=seed, camera=camera, **sampling))
            values[index] = np.ravel(list(found.values()))
        except InputError as error:
            failed[index] = str(error)
    return failed

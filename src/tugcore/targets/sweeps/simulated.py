"""The simulated quantities of a sweep's points."""

import numpy as np

from tugcore.errors import InputError
from tugcore.model.camera import simulated_quantities
from tugcore.model.cargo import PARAMETERS, SPRINGS
from tugcore.model.sampling import Sampling
from tugcore.simulation.simulate import check_events, simulate
from tugcore.targets.sweeps.grid import Grid, identities
from tugcore.targets.sweeps.settings import PartSettings


def compute(
    kind: str, settings: PartSettings, grid: Grid, rows: np.ndarray, values: np.ndarray
) -> dict[int, str]:
    """Fill a row of `values` for each point. Return the reason for each point that failed."""
    failed = {}
    sampling = settings["sampling"]
    quantities = simulated_quantities(grid.cargo.is_elastic)
    # The stream follows the cargo alone, so a camera axis films the same trajectories anew. It
    # leaves out the coordination too, which keeps the numbers of every sweep without one.
    ignored = ("coordination", *(() if grid.cargo.is_elastic else SPRINGS))
    used = [column for column, name in enumerate(PARAMETERS) if name not in ignored]
    for index, (high, low) in enumerate(identities(rows[:, used]).tolist()):
        cargo, camera = grid.objects(rows[index])
        seed = settings["seed"] << 128 | high << 64 | low
        try:
            check_events(cargo, Sampling(**sampling).total_time, settings["max_events"])
            found = simulate(cargo, seed=seed, camera=camera, **sampling).estimates()
            values[index] = np.ravel([found[name] for name in quantities])
        except InputError as error:
            failed[index] = str(error)
    return failed

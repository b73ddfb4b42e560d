"""The simulated quantities of a sweep's points."""

import zlib
from collections import defaultdict

import numpy as np

from tugcore.errors import InputError
from tugcore.model.camera import simulated_quantities
from tugcore.model.cargo import TEAMS, Cargo, is_of_springs, parameter_names
from tugcore.model.motor import PAPER_PARAMETERS, Motor
from tugcore.model.rows import cargo_row, row_names
from tugcore.model.sampling import Sampling, check_frames
from tugcore.model.states import check_simulable
from tugcore.simulation.estimates import ESTIMATED
from tugcore.simulation.many import simulate_many
from tugcore.simulation.simulate import check_events
from tugcore.targets.sweeps.grid import CARGO, Grid, identities
from tugcore.targets.sweeps.settings import PartSettings

_OF_THE_PAPER = (
    *(f"{team}.{name}" for team in TEAMS for name in PAPER_PARAMETERS),
    *("n_plus", "n_minus", "external_force", "drag"),
)


def compute(
    kind: str, settings: PartSettings, grid: Grid, rows: np.ndarray, values: np.ndarray
) -> dict[int, str]:
    """Fill a row of `values` for each point. Return the reason for each point that failed."""
    failed = {}
    sampling = Sampling(**settings["sampling"])
    seeds = {}
    by_camera = defaultdict(list)
    for index, row in enumerate(rows):
        cargo, camera = grid.objects(row)
        try:
            check_simulable(cargo)
            check_frames(sampling, camera)
            check_events(cargo, sampling.total_time, settings["max_events"])
        except InputError as error:
            failed[index] = str(error)
        else:
            seeds[index] = settings["seed"] << 128 | stream_of(cargo)
            by_camera[camera].append(index)
    wanted = [ESTIMATED.index(name) for name in simulated_quantities(grid.cargo.is_elastic)]
    for camera, own in by_camera.items():
        found = simulate_many(
            grid.cargo,
            rows[own, CARGO],
            samplings=[sampling] * len(own),
            seeds=[seeds[index] for index in own],
            camera=camera,
        )
        values[own] = found[:, wanted].reshape(len(own), -1)
    return failed


def stream_of(cargo: Cargo) -> int:
    """128 bits from the cargo alone, so that a camera axis films the same trajectories anew.

    Any parameter besides the paper's counts only where it is not at its default, and by its name.
    So a new one leaves the numbers of every sweep as they were.
    """
    row = dict(zip(row_names(cargo), cargo_row(cargo).tolist(), strict=True))
    values = {name: row[name] for name in parameter_names(cargo)}
    numbers = [values.pop(name) for name in _OF_THE_PAPER]
    for name, value in sorted(values.items()):
        owner, _, bare = name.rpartition(".")
        is_in_use = cargo.is_elastic or not is_of_springs(name)
        if is_in_use and value != getattr(Motor if owner else Cargo, bare, None):
            numbers += [zlib.crc32(name.encode()), value]
    high, low = identities(np.array([numbers]))[0].tolist()
    return int(high << 64 | low)

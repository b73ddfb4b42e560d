"""The exact quantities of a sweep's points."""

import numpy as np

from tugcore.errors import InputError
from tugcore.exact.points import EVERYTHING, STEADY_ONLY, solve_points
from tugcore.exact.steady import steady_state
from tugcore.exact.transient import probability_at
from tugcore.model.cargo import Cargo
from tugcore.model.quantities import STEADY, TRANSPORT, bound_of_others
from tugcore.model.states import by_layout
from tugcore.targets.sweeps.grid import CARGO, Grid
from tugcore.targets.sweeps.settings import PartSettings


def compute(
    kind: str, settings: PartSettings, grid: Grid, rows: np.ndarray, values: np.ndarray
) -> dict[int, str]:
    """Fill a row of `values` for each point. Return the reason for each point that failed."""
    if kind in ("steady", "transport"):
        return _solve(kind, grid, rows, values)
    failed = {}
    distribution = _velocities if kind == "velocity_distribution" else _transient
    for index, row in enumerate(rows):
        try:
            values[index] = distribution(grid.objects(row)[0], settings)
        except InputError as error:
            failed[index] = str(error)
    return failed


def _solve(kind: str, grid: Grid, rows: np.ndarray, values: np.ndarray) -> dict[int, str]:
    names = (*STEADY, *bound_of_others(grid.cargo)) if kind == "steady" else TRANSPORT
    depth = STEADY_ONLY if kind == "steady" else EVERYTHING
    failed: dict[int, str] = {}
    for _, places in by_layout(rows[:, CARGO]):
        try:
            solved = solve_points(grid.cargo, rows[places, CARGO], depth)
            values[places] = np.column_stack([solved[name] for name in names])
        except InputError as error:  # too many states
            failed |= dict.fromkeys(places.tolist(), str(error))
    return failed


def _velocities(cargo: Cargo, settings: PartSettings) -> np.ndarray:
    velocities, chances = steady_state(cargo).velocity_distribution()
    return np.histogram(velocities, settings["edges"], weights=chances)[0]


def _transient(cargo: Cargo, settings: PartSettings) -> np.ndarray:
    probability = np.zeros(settings["shape"])
    found = probability_at(cargo, settings["time"], settings["start"])
    probability[: len(found), : found.shape[1]] = found
    return probability.ravel()

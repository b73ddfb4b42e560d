"""What a sweep's points will cost."""

from functools import partial

import numpy as np

from tugcore.targets.sweeps.grid import CARGO, Grid
from tugcore.targets.sweeps.parts import work_of
from tugcore.targets.sweeps.settings import SweepSettings

_SAMPLE = 200


def event_rates(grid: Grid, rows: np.ndarray) -> np.ndarray:
    from tugcore.simulation import many  # slow to import

    return many.event_rates(grid.cargo, rows[:, CARGO])


def seconds_a_point(spec: SweepSettings, exactly: bool) -> float:
    """The mean cost on one core, from a sample of the points."""
    total = 0.0
    for variant, part in work_of(spec):
        grid = Grid(variant)
        rows = grid.sample_rows(_SAMPLE)
        rows = np.delete(rows, list(grid.problems(rows)), axis=0)
        total += part.seconds(rows, partial(event_rates, grid) if exactly else None).sum()
    return total / _SAMPLE / len(spec["variants"])

"""Experiments in which cells differ. benchmarks/replicates.py has the long statistics."""

import numpy as np
import pandas as pd
from cargos import WT2

from tugcore import film

SMALL = WT2.changed({"n_both": 2})


def filmed_cells(speeds, cargo=SMALL, tracks=15, seed=0):
    """One cell for each factor on the minus motor's speed. `tracks` may have a number for each."""
    cells = []
    counts = np.broadcast_to(tracks, len(speeds))
    for cell, (speed, count) in enumerate(zip(speeds, counts, strict=True)):
        own = cargo.changed({"minus.forward_velocity": speed * cargo.minus.forward_velocity})
        points = film(own, int(count), 300, 10, 0.02, 0.1, seed=100 * seed + cell)
        cells.append(points.assign(replicate=f"cell {cell}"))  # their ids repeat
    return pd.concat(cells, ignore_index=True)

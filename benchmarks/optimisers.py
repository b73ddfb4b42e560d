"""Least squares against the paper's Nelder–Mead, on Wt II from the same generic starts."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from measure import PAPER, ROOT, spread

from tugcore import Cargo, fit, read_measurements
from tugcore.fitting.effort import METHODS

SEEDS = range(100, 108)
MEASURED = read_measurements(ROOT / "config" / "published" / "measurements.csv")["wt2"]
GENERIC = Cargo(PAPER.motor("generic"), PAPER.motor("generic"), 6, 6)
FREE = [
    "detachment_force",
    "unbinding_rate",
    "binding_rate",
    "forward_velocity",
    "backward_velocity",
]
PAPERS_DISTANCE = 0.021


def one_start(method: str, seed: int) -> tuple[float, float]:
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        distance = fit(MEASURED, GENERIC, FREE, method=method, starts=1, seed=seed).distance
    return distance, time.process_time() - start


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for method in METHODS:
            distances, times = np.array(list(pool.map(one_start, [method] * len(SEEDS), SEEDS))).T
            count = (distances < PAPERS_DISTANCE).sum()
            below = f"{count} of {len(SEEDS)} below the paper's {PAPERS_DISTANCE}"
            print(f"{method}: distance {spread(distances)}, {below}; seconds {spread(times)}")

"""Experiments with cells that differ, as several benchmarks film them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from measure import PAPER

from tugcore import Cargo, film

TYPICAL = Cargo(
    plus=PAPER.motor("droplet_kinesin"), minus=PAPER.motor("dynein"), n_plus=3, n_minus=3
)
CELL_SPREAD = {"both.forward_velocity": 0.1, "unbinding_rate": 0.2}
EXPOSURE = 0.1  # s
MOVIE = {"tracks": 15, "frames": 200, "frame_rate": 10, "noise": 0.02, "exposure": EXPOSURE}
# The fit that `tugcore init` writes, with the motor numbers known and without its terms.
FIT = {
    "shared": ["binding_rate"],
    "which_changed": ["unbinding_rate", "forward_velocity"],
    "exposure": EXPOSURE,
    "starts": 1,
}


def filmed(cargo: Cargo, seed: int, **options: Any) -> pd.DataFrame:
    return film(cargo, seed=seed, **{"cells": 6, "cell_spread": CELL_SPREAD, **MOVIE, **options})


def pair(change: Mapping[str, float], seed: int, **options: Any) -> dict[str, pd.DataFrame]:
    return {
        "control": filmed(TYPICAL, 2 * seed, **options),
        "treated": filmed(TYPICAL.changed(change), 2 * seed + 1, **options),
    }

"""A cargo's velocities over windows of one second, as in the simulations of Gicking et al."""

import numpy as np

from tugcore.model.sampling import BATCHES
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of
from tugcore.targets.extras.settings import SampledSettings
from tugcore.tracks.filming.film import film

_WINDOW = 1.0  # s


def run(settings: SampledSettings, needs: Needs) -> Tables:
    windows = max(round(settings["duration"] / BATCHES / _WINDOW), 2)
    points = film(
        cargo_of(settings, needs),
        tracks=BATCHES,
        frames=windows + 1,
        frame_rate=1 / _WINDOW,
        noise=0,
        seed=settings["seed"],
    )
    velocity = np.diff(points["x"].to_numpy().reshape(BATCHES, -1)) / _WINDOW
    batch = np.repeat(np.arange(BATCHES), windows)
    return {"velocities": {"batch": batch, "velocity": velocity.ravel()}}

"""Cargos that land during a movie, and are seen until they let go or bleach."""

import math
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.model.cargo import Cargo, numbers_of
from tugcore.model.landing import landing_rates
from tugcore.simulation.reference import Trajectory
from tugcore.simulation.trajectory import attachment

_FEWEST_FRAMES = 2
_MOST_TRIES = 1000  # for one track


class Landing(NamedTuple):
    path: Trajectory
    time: float  # s after the movie's start; it may be before that
    is_seen: np.ndarray  # for each frame: whether the cargo was there for all of its exposure


def filmed_landing(
    cargo: Cargo,
    frame_times: np.ndarray,
    exposure: float,
    bleaching_rate: float,
    is_poisson: bool,
    random: np.random.Generator,
) -> Landing:
    """One that is seen in two frames or more. Times are in s, and the rate is in 1/s.

    Cargos have been landing for one movie's length when it starts, and bleach only from then on.
    """
    end = frame_times[-1] + exposure
    for _ in range(_MOST_TRIES):
        time = random.uniform(-end, end)
        own = _with_landed_numbers(cargo, random) if is_poisson else cargo
        path = attachment(own, longest=2 * end - time, seed=int(random.integers(2**62)))
        bleaches_after = random.exponential(1 / bleaching_rate) if bleaching_rate else math.inf
        lost = min(time + path.time[-1], max(time, 0) + bleaches_after)
        is_seen = (frame_times >= time) & (frame_times + exposure <= lost)
        if is_seen.sum() >= _FEWEST_FRAMES:
            return Landing(path, time, is_seen)
    raise InputError("hardly any cargo stays for two frames; raise frame_rate")


def _with_landed_numbers(cargo: Cargo, random: np.random.Generator) -> Cargo:
    """A cargo lands as often as its motors bind, so it has that one motor and a Poisson number."""
    means = numbers_of(cargo)
    rates = landing_rates(cargo)
    numbers = random.poisson(list(means.values())) + random.multinomial(1, rates / rates.sum())
    return cargo.changed(dict(zip(means, numbers.tolist(), strict=True)))

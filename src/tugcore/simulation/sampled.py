"""A cargo on springs as an instrument samples it, without noise: for fits, which need many such."""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, step
from tugcore.model.cargo import Cargo
from tugcore.simulation.springs import (
    BOUND,
    CANDIDATES,
    TRAP_FORCE,
    Motors,
    Springs,
    new_motors,
    prepare_springs,
    try_event,
)

_BURN_IN = 30.0  # s


class Filmed(NamedTuple):
    position: np.ndarray  # µm, the mean over each exposure, of one track after another
    frames: np.ndarray  # of each track


class Recorded(NamedTuple):
    """The force in pN that a trap holds, besides any external one."""

    instants: np.ndarray  # at the end of each interval
    means: np.ndarray
    is_bound: np.ndarray


def filmed(cargo: Cargo, frames: int, interval: float, exposure: float, seed: int) -> Filmed:
    """One long track. Times are in s."""
    springs = prepare_springs(cargo)
    position = np.empty(frames)
    _film(springs, new_motors(springs), interval, exposure, np.random.default_rng(seed), position)
    return Filmed(position, np.array([frames]))


def landed(
    cargo: Cargo, landings: int, longest: int, interval: float, exposure: float, seed: int
) -> Filmed:
    """Cargos from their landing, at any time in a frame, to their last motor's letting go.

    Each has at most the `longest` frames, and may have none.
    """
    springs = prepare_springs(cargo)
    random = np.random.default_rng(seed)
    frames = np.zeros(landings, np.int64)
    position = _land(springs, new_motors(springs), longest, interval, exposure, random, frames)
    return Filmed(position, frames)


def recorded(cargo: Cargo, stiffness: float, samples: int, interval: float, seed: int) -> Recorded:
    """In a trap of this stiffness, in pN/µm."""
    springs = prepare_springs(cargo.changed({"external_force": 0}), stiffness)
    found = Recorded(np.empty(samples), np.empty(samples), np.empty(samples, bool))
    _record(springs, new_motors(springs), interval, np.random.default_rng(seed), found)
    return found


@step
def _advance(
    springs: Springs, motors: Motors, seconds: float, ends: np.bool_, random: np.random.Generator
) -> tuple[float, float, float]:
    """Return the move, its integral over time, and that of the trap's force.

    If tracks end, it stops where no motor is bound. Waits have no memory, so the last is dropped.
    """
    totals = motors.totals
    moved = area = impulse = 0.0
    while seconds > 0:
        wait = random.standard_exponential() / totals[CANDIDATES]
        stay = min(wait, seconds)
        area += moved * stay
        impulse += totals[TRAP_FORCE] * stay
        if wait < seconds:
            moved += try_event(springs, motors, random.random())[1]
            if ends and totals[BOUND] + totals[BOUND + 1] == 0:
                break
        seconds -= stay
    return moved, area, impulse


@kernel
def _film(
    springs: Springs,
    motors: Motors,
    interval: float,
    exposure: float,
    random: np.random.Generator,
    position: np.ndarray,
) -> None:
    ends = np.bool_(False)
    _advance(springs, motors, np.float64(_BURN_IN), ends, random)
    here = 0.0
    for frame in range(len(position)):
        moved, area, _ = _advance(springs, motors, exposure, ends, random)
        position[frame] = here + (area / exposure if exposure else 0.0)
        here += moved + _advance(springs, motors, interval - exposure, ends, random)[0]


@kernel
def _land(
    springs: Springs,
    motors: Motors,
    longest: int,
    interval: float,
    exposure: float,
    random: np.random.Generator,
    frames: np.ndarray,
) -> np.ndarray:
    ends = np.bool_(True)
    totals = motors.totals
    unbound = totals.copy()
    positions = []
    for track in range(len(frames)):
        for entry in range(len(totals)):
            totals[entry] = unbound[entry]
        try_event(springs, motors, random.random())
        _advance(springs, motors, interval * random.random(), ends, random)
        here = 0.0
        while frames[track] < longest and totals[BOUND] + totals[BOUND + 1]:
            moved, area, _ = _advance(springs, motors, exposure, ends, random)
            if totals[BOUND] + totals[BOUND + 1]:
                positions.append(here + (area / exposure if exposure else 0.0))
                frames[track] += 1
                here += moved + _advance(springs, motors, interval - exposure, ends, random)[0]
    return np.array(positions)


@kernel
def _record(
    springs: Springs, motors: Motors, interval: float, random: np.random.Generator, found: Recorded
) -> None:
    ends = np.bool_(False)
    totals = motors.totals
    _advance(springs, motors, np.float64(_BURN_IN), ends, random)
    for sample in range(len(found.means)):
        found.means[sample] = _advance(springs, motors, interval, ends, random)[2] / interval
        found.instants[sample] = totals[TRAP_FORCE]
        found.is_bound[sample] = totals[BOUND] + totals[BOUND + 1] > 0

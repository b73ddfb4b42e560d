"""A cargo on springs as an instrument samples it, without noise: for fits, which need many such."""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, step
from tugcore.model.cargo import Cargo, switches
from tugcore.model.landing import counts_before_landing
from tugcore.model.sampling import hastened
from tugcore.simulation.springs import (
    CANDIDATES,
    HEADS,
    TRAP_FORCE,
    Motors,
    Springs,
    new_motors,
    prepare_springs,
    prepare_to_land,
    renew_rates,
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
    random = np.random.default_rng(seed)
    _film(springs, settled_motors(cargo, springs, random), interval, exposure, random, position)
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
    motors = new_motors(springs)
    counts = counts_before_landing(cargo, landings, random)
    position = _land(springs, motors, counts, longest, interval, exposure, random, frames)
    return Filmed(position, frames)


def recorded(cargo: Cargo, stiffness: float, samples: int, interval: float, seed: int) -> Recorded:
    """In a trap of this stiffness, in pN/µm."""
    held = cargo.changed({"external_force": 0})
    springs = prepare_springs(held, stiffness)
    found = Recorded(np.empty(samples), np.empty(samples), np.empty(samples, bool))
    random = np.random.default_rng(seed)
    _record(springs, settled_motors(held, springs, random), interval, random, found)
    return found


def settled_motors(cargo: Cargo, springs: Springs, random: np.random.Generator) -> Motors:
    """To begin with. If they switch, as many are off as in the long run."""
    if not switches(cargo):
        return new_motors(springs)
    quicker, seconds = hastened(cargo)
    first_springs = prepare_springs(quicker, springs.trap_stiffness)
    motors = new_motors(first_springs)
    _wait(first_springs, motors, seconds, random)
    renew_rates(springs, motors)
    return motors


@kernel
def _wait(springs: Springs, motors: Motors, seconds: float, random: np.random.Generator) -> None:
    _advance(springs, motors, seconds, np.bool_(False), random)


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
            if ends and totals[HEADS] == 0:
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
    counts: np.ndarray,
    longest: int,
    interval: float,
    exposure: float,
    random: np.random.Generator,
    frames: np.ndarray,
) -> np.ndarray:
    ends = np.bool_(True)
    totals = motors.totals
    positions = []
    for track in range(len(frames)):
        prepare_to_land(springs, motors, counts[track])
        try_event(springs, motors, random.random())
        _advance(springs, motors, interval * random.random(), ends, random)
        here = 0.0
        while frames[track] < longest and totals[HEADS]:
            moved, area, _ = _advance(springs, motors, exposure, ends, random)
            if totals[HEADS]:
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
        found.is_bound[sample] = totals[HEADS] > 0

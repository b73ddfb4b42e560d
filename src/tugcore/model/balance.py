"""The balance of forces under equal load sharing, for any list of species.

All bound motors move with the cargo. So each species' load follows from the cargo's velocity, and
their sum falls as that rises. Motors at their top speed bear whatever the others leave.
For two species this is the SI's "Effective rates for the cargo" and "External forces".
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step, step
from tugcore.errors import InputError
from tugcore.model.cargo import Cargo
from tugcore.model.laws import (
    BACKWARD,
    FORWARD,
    FRICTION,
    STALL,
    Laws,
    has_velocity_table,
    laws_of,
    load_at,
)
from tugcore.model.rows import FIELDS, SETTINGS, SIGN, cargo_row, species_in
from tugcore.model.switching import BOUND

_FIRST_SPECIES = len(SETTINGS)
_FIELDS = len(FIELDS)
# Team forces closer than this, relatively, are equal: 3 × 1.1 is not 3.3 in floating point.
_EQUAL_FORCES = 1e-14
_STANDSTILL = 1e-16  # µm/s; what a bisection leaves of zero
_MOST_BISECTIONS = 300
_HALVINGS = 64  # take any bracket to a double's precision


class Physics(NamedTuple):
    """A cargo, as compiled code takes it."""

    species: np.ndarray  # a row of FIELDS each
    force: float
    drag: float
    coordination: float
    laws: Laws


def physics_of(cargo: Cargo) -> Physics:
    species = species_in(cargo_row(cargo))
    return Physics(species, cargo.external_force, cargo.drag, cargo.coordination, laws_on(cargo))


def laws_on(cargo: Cargo) -> Laws:
    return laws_of(each.motor for each in cargo.species.values())


@kernel
def physics_in(row: np.ndarray, laws: Laws) -> Physics:
    return Physics(row[_FIRST_SPECIES:].reshape(-1, _FIELDS), row[0], row[1], row[2], laws)


def check_equal_sharing(cargo: Cargo) -> None:
    if cargo.is_elastic:
        raise InputError(
            "elastic load sharing has no master equation in (n₊, n₋); simulate it instead"
        )


@small_step
def stall_forces(species: np.ndarray, counts: np.ndarray) -> tuple[float, float]:
    """Of all bound plus motors, and of all bound minus motors. `counts` is one state's."""
    plus = minus = 0.0
    for own in range(len(species)):
        force = counts[own, BOUND] * species[own, STALL]
        plus += force if species[own, SIGN] > 0 else 0.0
        minus += force if species[own, SIGN] < 0 else 0.0
    return plus, minus


@small_step
def balance(physics: Physics, counts: np.ndarray, force: float, loads: np.ndarray) -> float:
    """Return the velocity against this force, and fill in the load on each whole species."""
    species = physics.species
    drag = physics.drag
    plus, minus = stall_forces(species, counts)
    for own in range(len(species)):
        loads[own] = counts[own, BOUND] * species[own, STALL]
        drag += counts[own, BOUND] * species[own, FRICTION]
    surplus = plus - minus - force
    if abs(surplus) <= _EQUAL_FORCES * (plus + minus):
        return 0.0
    way = math.copysign(1.0, surplus)
    if len(physics.laws.rows) and _is_any_measured(physics, counts):
        speed = _searched_speed(physics, counts, way, way * force, drag, loads)
    else:
        speed = _speed(species, counts, way, way * force, drag, loads)
    for own in range(len(species) if drag else 0):
        if species[own, SIGN] == 0:
            loads[own] = counts[own, BOUND] * species[own, FRICTION] * speed
    return way * speed + 0.0  # never −0.0


@small_step
def _speed(
    species: np.ndarray,
    counts: np.ndarray,
    way: float,
    force: float,
    drag: float,
    loads: np.ndarray,
) -> float:
    """Under the paper's law, when the cargo goes this `way` and `force` opposes that.

    `loads` begins with the stall forces. With a for those of the winners and b for the others',

        speed = (Σ a − Σ b − force) / (Σ a/v_F + Σ b/v_B + drag),   at most the least v_F
    """
    pull = resistance = friction = 0.0
    slowest = math.inf
    for own in range(len(species)):
        if loads[own] and species[own, SIGN] == way:
            pull += loads[own]
            friction += loads[own] / species[own, FORWARD]
            slowest = species[own, FORWARD] if species[own, FORWARD] < slowest else slowest
        elif loads[own]:
            resistance += loads[own]
            friction += loads[own] / species[own, BACKWARD]
    if friction + drag == 0:
        return 0.0  # no motor and no drag: nothing sets a velocity
    speed = (pull - resistance - force) / (friction + drag)
    is_unopposed = resistance == 0 and drag == 0 and force == 0
    if is_unopposed or speed > slowest:
        speed = slowest  # an assisting load does not speed a motor up

    left = 0.0  # of the load, for the slowest winners
    slow_species = 0
    last_slow = 0
    for own in range(len(species)):
        if loads[own] and species[own, SIGN] != way:
            loads[own] *= 1 + speed / species[own, BACKWARD]
            left += loads[own]
        elif loads[own] and species[own, FORWARD] > slowest:
            loads[own] *= 1 - speed / species[own, FORWARD]
            left -= loads[own]
        elif loads[own]:
            slow_species += 1
            last_slow = own
    left = left + force + drag * speed
    if slow_species == 1:
        loads[np.uint64(last_slow)] = left
    elif slow_species:
        _share_among_slowest(species, counts, way, slowest, left, loads)
    return speed


@step
def _share_among_slowest(
    species: np.ndarray,
    counts: np.ndarray,
    way: float,
    slowest: float,
    load: float,
    loads: np.ndarray,
) -> None:
    """By their stall forces if it opposes them, and by their numbers if it assists."""
    total = 0.0
    for own in range(len(species)):
        if species[own, SIGN] == way and species[own, FORWARD] == slowest:
            loads[own] = counts[own, BOUND] * (species[own, STALL] if load > 0 else 1.0)
            total += loads[own]
    for own in range(len(species)):
        if species[own, SIGN] == way and species[own, FORWARD] == slowest:
            loads[own] *= load / total


@step
def _is_any_measured(physics: Physics, counts: np.ndarray) -> bool:
    for own in range(len(physics.species)):
        if counts[own, BOUND] and has_velocity_table(physics.laws, own):
            return True
    return False


@step
def _searched_speed(
    physics: Physics, counts: np.ndarray, way: float, force: float, drag: float, loads: np.ndarray
) -> float:
    """The same for measured laws, by bisection.

    Where a law is flat, one speed goes with a range of loads. Such motors then pull alike, as far
    as their ranges allow, and a second bisection finds that pull.
    """
    slower = 0.0
    faster = math.inf
    for _ in range(_MOST_BISECTIONS):
        speed = 2 * slower + 1 if faster == math.inf else (slower + faster) / 2
        if speed in (slower, faster) or faster < _STANDSTILL:
            break
        if _total_pull(physics, counts, way, speed) > force + drag * speed:
            slower = speed
        else:
            faster = speed
    speed = faster if slower else 0.0

    needed = force + drag * speed
    most = abs(needed)
    for own in range(len(loads)):
        if counts[own, BOUND] and physics.species[own, SIGN]:
            most += counts[own, BOUND] * abs(_pull(physics, own, way, slower))
    least = -most
    for _ in range(_HALVINGS):
        common = (least + most) / 2
        total = 0.0
        for own in range(len(loads)):
            if counts[own, BOUND] and physics.species[own, SIGN]:
                lowest, highest = _pull(physics, own, way, faster), _pull(physics, own, way, slower)
                pull = counts[own, BOUND] * min(max(common, lowest), highest)
                loads[own] = way * physics.species[own, SIGN] * pull
                total += pull
        if total == needed:
            break
        least, most = (common, most) if total < needed else (least, common)
    return speed


@small_step
def _total_pull(physics: Physics, counts: np.ndarray, way: float, speed: float) -> float:
    total = 0.0
    for own in range(len(physics.species)):
        if counts[own, BOUND] and physics.species[own, SIGN]:
            total += counts[own, BOUND] * _pull(physics, own, way, speed)
    return total


@step
def _pull(physics: Physics, species: int, way: float, speed: float) -> float:
    """Of one motor on a cargo that goes this way at this speed; positive if it helps."""
    along = way * physics.species[species, SIGN]
    return along * load_at(physics.species[species], physics.laws, species, along * speed)

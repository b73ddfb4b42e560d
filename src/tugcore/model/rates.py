"""The physics: from a cargo to the rates, velocity and loads of each of its states.

Follows the SI, "Effective rates for the cargo". The solvers and the simulator see only the table
made here.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step, step
from tugcore.model.balance import Physics, balance, check_equal_sharing, physics_of, stall_forces
from tugcore.model.cargo import Cargo, check_cargo
from tugcore.model.laws import unbinding_at
from tugcore.model.rows import SIGN
from tugcore.model.states import (
    DESTINATION,
    RATE,
    SOURCE,
    SPECIES,
    UNBINDS,
    StateSpace,
    check_simulable,
    layout_of,
    state_space,
)
from tugcore.model.switching import BOUND

_U = np.uint64  # an index without a sign needs no check for wrapping round


class RateTable(NamedTuple):
    """One row for each state.

    A move's rate is prefactor·exp(exponent), kept apart because it can overflow.
    """

    space: StateSpace
    prefactor: np.ndarray  # [state, move], 1/s; zero where the move cannot be made
    exponent: np.ndarray  # [state, move]
    velocity: np.ndarray  # µm/s
    stall_force: np.ndarray  # pN: that of the bound plus motors, less that of the minus motors
    load: np.ndarray  # [state, species]: pN on all of its bound motors; positive opposes them


def rate_table(cargo: Cargo) -> RateTable:
    """The rates, velocity and loads of every state of a cargo."""
    check_cargo(cargo)
    check_equal_sharing(cargo)
    check_simulable(cargo)
    return table_of(physics_of(cargo), state_space(layout_of(cargo)))


def log_rates(table: RateTable) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(table.prefactor) + table.exponent)


@kernel
def table_of(physics: Physics, space: StateSpace) -> RateTable:
    table = empty_table(space)
    fill_table(physics, table)
    return table


@kernel
def empty_table(space: StateSpace) -> RateTable:
    states, species, _ = space.counts.shape
    return RateTable(
        space,
        np.empty(space.target.shape),
        np.zeros(space.target.shape),
        np.empty(states),
        np.empty(states),
        np.empty((states, species)),
    )


@step
def fill_table(physics: Physics, table: RateTable) -> None:
    space = table.space
    for state in range(len(table.velocity)):
        counts = space.counts[state]
        loads = table.load[state]
        table.velocity[state] = balance(physics, counts, physics.force, loads)
        plus, minus = stall_forces(physics.species, counts)
        table.stall_force[state] = plus - minus
    # Apart, so that the processor need not wait for one state's balance before the next one's.
    for state in range(len(table.velocity)):
        counts = space.counts[state]
        fill_unloaded_rates(physics, space.moves, counts, table.prefactor[state])
        for species in range(len(physics.species)):
            move = _U(2 * species + UNBINDS)
            table.prefactor[state, move], table.exponent[state, move] = unbinding_of(
                physics, species, counts[species, BOUND], table.load[state, species]
            )


@small_step
def fill_unloaded_rates(
    physics: Physics, moves: np.ndarray, counts: np.ndarray, rates: np.ndarray
) -> None:
    """The rate of each move that no load affects, in one state; and 0 for each unbinding."""
    plus, minus = stall_forces(physics.species, counts) if physics.coordination else (0.0, 0.0)
    for move in range(len(moves)):
        species = _U(moves[move, SPECIES])
        source = _U(moves[move, SOURCE])
        rate = counts[species, source] * physics.species[species, _U(moves[move, RATE])]
        if physics.coordination and moves[move, DESTINATION] == BOUND:
            sign = physics.species[species, SIGN]
            is_opposed = (sign > 0 and minus > 0) or (sign < 0 and plus > 0)
            rate *= 1 - physics.coordination if is_opposed else 1.0
        rates[move] = 0.0 if source == BOUND else rate


@small_step
def unbinding_of(physics: Physics, species: int, bound: int, load: float) -> tuple[float, float]:
    """The prefactor and the exponent of the rate at which a species loses one motor."""
    if bound == 0:
        return 0.0, 0.0
    motor = physics.species[species]
    prefactor, exponent = unbinding_at(motor, physics.laws, species, load, bound)
    return bound * prefactor, exponent

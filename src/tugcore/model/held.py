"""A cargo in a trap, under equal sharing: what each state does at a given force.

The force F here is the whole of what opposes the plus team: the trap's, and any external force.
Between two events it follows dF/dt = k·v(F), towards the force at which the bound motors stall.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import small_step, step
from tugcore.model.balance import Physics, balance, check_equal_sharing, physics_of, stall_forces
from tugcore.model.cargo import Cargo
from tugcore.model.rates import fill_unloaded_rates, unbinding_of
from tugcore.model.states import UNBINDS, StateSpace, check_simulable, layout_of, state_space
from tugcore.model.switching import BOUND
from tugcore.model.trap import Trap

NEVER = -1e3  # the logarithm of a rate of zero, kept finite so that it can be interpolated
_FASTEST_RETURN = 1e9  # 1/s, of an unbound cargo without drag
_FASTEST_LOG = math.log(1e12)  # of a rate in 1/s


class Held(NamedTuple):
    physics: Physics
    space: StateSpace
    stiffness: float


def held_in(trap: Trap, cargo: Cargo) -> Held:
    check_equal_sharing(cargo)
    check_simulable(cargo)
    return Held(physics_of(cargo), state_space(layout_of(cargo)), trap.stiffness)


@small_step
def resting_force(held: Held, state: int) -> float:
    """The force at which its bound motors stand still."""
    plus, minus = stall_forces(held.physics.species, held.space.counts[state])
    return plus - minus


@step
def response(held: Held, state: int, force: float, logs: np.ndarray) -> float:
    """Return dF/dt in pN/s. Fill in the logarithm of the rate at which each species loses one."""
    counts = held.space.counts[state]
    velocity = balance(held.physics, counts, force, logs)  # which are the loads at first
    for species in range(len(logs)):
        bound = counts[species, BOUND]
        prefactor, exponent = unbinding_of(held.physics, species, bound, logs[species])
        logs[species] = math.log(prefactor) + exponent if prefactor > 0 else NEVER
    if held.space.is_unbound[state]:
        drag = held.physics.drag
        return -force * (min(held.stiffness / drag, _FASTEST_RETURN) if drag else _FASTEST_RETURN)
    return held.stiffness * velocity


@small_step
def lower_if_too_fast(logs: np.ndarray) -> None:
    """All alike, which keeps the rates finite and their odds as they are."""
    excess = 0.0
    for species in range(len(logs)):
        excess = max(excess, logs[species] - _FASTEST_LOG)
    for species in range(len(logs)):
        logs[species] -= excess


@small_step
def fill_rates(held: Held, state: int, logs: np.ndarray, rates: np.ndarray) -> None:
    """Of each move, from the logarithms of the unbinding rates."""
    fill_unloaded_rates(held.physics, held.space.moves, held.space.counts[state], rates)
    for species in range(len(logs)):
        rates[2 * species + UNBINDS] = math.exp(logs[species])

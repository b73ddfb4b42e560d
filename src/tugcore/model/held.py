"""A cargo in a trap, under equal sharing: what each state does at a given force.

The force F here is the whole of what opposes the plus team: the trap's, and any external force.
Between two events it follows dF/dt = k·v(F), towards the force at which the bound motors stall.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import small_step, step
from tugcore.model.cargo import Cargo
from tugcore.model.laws import STALL, Laws
from tugcore.model.rates import (
    DRAG,
    N_MINUS,
    N_PLUS,
    balance,
    motors_in,
    team_laws,
    team_unbinding,
)
from tugcore.model.rows import cargo_row
from tugcore.model.trap import Trap

NEVER = -1e3  # the logarithm of a rate of zero, kept finite so that it can be interpolated
_FASTEST_RETURN = 1e9  # 1/s, of an unbound cargo without drag
_FASTEST_LOG = math.log(1e12)  # of a rate in 1/s


class Held(NamedTuple):
    row: np.ndarray  # of PARAMETERS
    plus: Laws
    minus: Laws
    stiffness: float


def held_in(trap: Trap, cargo: Cargo) -> Held:
    return Held(cargo_row(cargo), *team_laws(cargo), trap.stiffness)


@small_step
def state_shape(held: Held) -> tuple[int, int]:
    """The number of states, and N₋ + 1. A state is numbered n₊·(N₋ + 1) + n₋."""
    width = int(held.row[N_MINUS]) + 1
    return (int(held.row[N_PLUS]) + 1) * width, width


@small_step
def resting_force(held: Held, i: int, j: int) -> float:
    """The force at which i plus and j minus motors stand still."""
    plus, minus = motors_in(held.row)
    return i * plus[STALL] - j * minus[STALL]


@step
def response(held: Held, i: int, j: int, force: float) -> tuple[float, float, float]:
    """dF/dt in pN/s, and the logarithms of the rates at which each team loses a motor."""
    drag = held.row[DRAG]
    if i + j == 0:
        return -force * min(held.stiffness / drag, _FASTEST_RETURN), NEVER, NEVER
    plus, minus = motors_in(held.row)
    velocity, plus_load, minus_load = balance(plus, held.plus, i, minus, held.minus, j, force, drag)
    plus_log = _logarithm(*team_unbinding(plus, held.plus, i, plus_load))
    minus_log = _logarithm(*team_unbinding(minus, held.minus, j, minus_load))
    return held.stiffness * velocity, plus_log, minus_log


@small_step
def excess_of(plus_log: float, minus_log: float) -> float:
    """What to take off both logarithms, which keeps the rates finite and their odds as they are."""
    return max(plus_log - _FASTEST_LOG, minus_log - _FASTEST_LOG, 0.0)


@small_step
def _logarithm(prefactor: float, exponent: float) -> float:
    return math.log(prefactor) + exponent if prefactor > 0 else NEVER

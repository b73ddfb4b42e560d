"""The physics: from a cargo to the rates, velocity and loads of each state (n₊, n₋).

Follows the SI, "Effective rates for the cargo" and "External forces". The solvers and the
simulator see only the table made here.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, step
from tugcore.model.cargo import CARGO_SETTINGS, PARAMETERS, Cargo
from tugcore.model.motor import Motor
from tugcore.model.rows import cargo_row

PLUS_BINDS, PLUS_UNBINDS, MINUS_BINDS, MINUS_UNBINDS = range(4)
_STALL, _DETACH, _UNBIND, _BIND, _FORWARD, _BACKWARD = range(6)
N_PLUS, N_MINUS, _FORCE, _DRAG = (PARAMETERS.index(name) for name in CARGO_SETTINGS)
# Team forces closer than this, relatively, are equal: 3 × 1.1 is not 3.3 in floating point.
_EQUAL_FORCES = 1e-14


class RateTable(NamedTuple):
    """One row for each state, numbered n₊·width + n₋, where width = N₋ + 1.

    A transition's rate is prefactor·exp(exponent), kept apart because it can overflow.
    """

    width: int
    prefactor: np.ndarray  # (states, 4), 1/s; zero where the transition does not exist
    exponent: np.ndarray  # (states, 4)
    velocity: np.ndarray  # µm/s
    stall_force: np.ndarray  # n₊F_s₊ − n₋F_s₋, pN
    load: np.ndarray  # (states, 2): pN on the plus and the minus team; positive opposes it


def rate_table(cargo: Cargo) -> RateTable:
    """The rates, velocity and loads of every state of a cargo."""
    return row_table(cargo, cargo_row(cargo))


def row_table(base: Cargo, row: np.ndarray) -> RateTable:
    """The table of a row of PARAMETERS, with the unbinding laws of `base`."""
    return _rate_table(row, unbinding_law(base.plus), unbinding_law(base.minus))


def unbinding_law(motor: Motor) -> np.ndarray:
    """Rows of (force, log rate); none for the exponential law."""
    rows = [(force, math.log(rate)) for force, rate in motor.unbinding_table or ()]
    return np.array(rows, dtype=float).reshape(-1, 2)


def log_rates(table: RateTable) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(table.prefactor) + table.exponent)


def bound_motors(table: RateTable) -> tuple[np.ndarray, np.ndarray]:
    """n₊ and n₋ of each state."""
    return np.divmod(np.arange(len(table.velocity)), table.width)


def targets(table: RateTable) -> np.ndarray:
    """The state that each transition leads to; its own state where there is no transition."""
    steps = np.array([table.width, -table.width, 1, -1])
    return np.asarray(np.arange(len(table.velocity))[:, None] + steps * (table.prefactor > 0))


@step
def target(width: int, state: int, transition: int) -> int:
    size = width if transition < MINUS_BINDS else 1
    return state - size if transition & 1 else state + size


@kernel
def _rate_table(row: np.ndarray, plus_law: np.ndarray, minus_law: np.ndarray) -> RateTable:
    table = empty_table(int(row[N_PLUS]), int(row[N_MINUS]))
    fill_table(row, plus_law, minus_law, table)
    return table


@kernel
def empty_table(n_plus: int, n_minus: int) -> RateTable:
    states = (n_plus + 1) * (n_minus + 1)
    return RateTable(
        n_minus + 1,
        np.empty((states, 4)),
        np.empty((states, 4)),
        np.empty(states),
        np.empty(states),
        np.empty((states, 2)),
    )


@step
def fill_table(
    row: np.ndarray, plus_law: np.ndarray, minus_law: np.ndarray, table: RateTable
) -> None:
    plus, minus = row[:6], row[6:12]
    n_plus, n_minus = int(row[N_PLUS]), int(row[N_MINUS])
    for i in range(n_plus + 1):
        for j in range(n_minus + 1):
            state = i * table.width + j
            velocity, plus_load, minus_load = _balance(plus, i, minus, j, row[_FORCE], row[_DRAG])
            table.velocity[state] = velocity
            table.stall_force[state] = i * plus[_STALL] - j * minus[_STALL]
            table.load[state, 0], table.load[state, 1] = plus_load, minus_load
            prefactor, exponent = table.prefactor[state], table.exponent[state]
            prefactor[PLUS_BINDS], exponent[PLUS_BINDS] = (n_plus - i) * plus[_BIND], 0.0
            prefactor[MINUS_BINDS], exponent[MINUS_BINDS] = (n_minus - j) * minus[_BIND], 0.0
            prefactor[PLUS_UNBINDS], exponent[PLUS_UNBINDS] = _unbinding(
                plus, plus_law, i, plus_load
            )
            prefactor[MINUS_UNBINDS], exponent[MINUS_UNBINDS] = _unbinding(
                minus, minus_law, j, minus_load
            )


@step
def _balance(
    plus: np.ndarray, i: int, minus: np.ndarray, j: int, force: float, drag: float
) -> tuple[float, float, float]:
    """The velocity and the two team loads with i plus and j minus motors bound."""
    plus_stall, minus_stall = i * plus[_STALL], j * minus[_STALL]
    surplus = plus_stall - minus_stall - force
    if abs(surplus) <= _EQUAL_FORCES * (plus_stall + minus_stall):
        return 0.0, plus_stall, minus_stall
    if surplus > 0:
        return _winning_balance(plus, i, minus, j, force, drag)
    speed, minus_load, plus_load = _winning_balance(minus, j, plus, i, -force, drag)
    return 0.0 - speed, plus_load, minus_load


@step
def _winning_balance(
    winner: np.ndarray, winners: int, loser: np.ndarray, losers: int, force: float, drag: float
) -> tuple[float, float, float]:
    """The speed and the loads when `winner` sets the direction and `force` opposes it."""
    pull, resistance = winners * winner[_STALL], losers * loser[_STALL]
    friction = pull / winner[_FORWARD] + resistance / loser[_BACKWARD] + drag
    if friction == 0:
        return 0.0, 0.0, 0.0  # no motor and no drag: nothing sets a velocity
    speed = (pull - resistance - force) / friction
    unopposed = losers == 0 and drag == 0 and force == 0
    if winners > 0 and (unopposed or speed > winner[_FORWARD]):
        speed = winner[_FORWARD]  # an assisting load does not speed a motor up
    loser_load = resistance * (1 + speed / loser[_BACKWARD])
    winner_load = loser_load + force + drag * speed if winners > 0 else 0.0
    return speed, winner_load, loser_load


@step
def _unbinding(motor: np.ndarray, law: np.ndarray, bound: int, load: float) -> tuple[float, float]:
    """The prefactor and the exponent of the rate at which a team loses one motor."""
    if bound == 0:
        return 0.0, 0.0
    if len(law) == 0:
        return bound * motor[_UNBIND], abs(load) / (bound * motor[_DETACH])
    return float(bound), _measured_log_rate(law, abs(load) / bound)


@step
def _measured_log_rate(law: np.ndarray, force: float) -> float:
    upper = 1
    while upper < len(law) - 1 and law[upper, 0] < force:
        upper += 1
    slope = (law[upper, 1] - law[upper - 1, 1]) / (law[upper, 0] - law[upper - 1, 0])
    if force > law[upper, 0] and slope < 0:
        slope = 0.0  # a catch bond must not tighten without end beyond what was measured
    return law[upper, 1] + slope * (force - law[upper, 0])

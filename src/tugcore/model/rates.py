"""The physics: from a cargo to the rates, velocity and loads of each state (n₊, n₋).

Follows the SI, "Effective rates for the cargo" and "External forces". The solvers and the
simulator see only the table made here.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step, step
from tugcore.errors import InputError
from tugcore.model.cargo import CARGO_SETTINGS, PARAMETERS, Cargo
from tugcore.model.laws import (
    BACKWARD,
    BIND,
    FORWARD,
    STALL,
    Laws,
    laws_of,
    unbinding_at,
    velocity_at,
)
from tugcore.model.motor import MOTOR_PARAMETERS
from tugcore.model.rows import cargo_row

PLUS_BINDS, PLUS_UNBINDS, MINUS_BINDS, MINUS_UNBINDS = range(4)
N_PLUS, N_MINUS, _FORCE, DRAG, _COORDINATION = (PARAMETERS.index(name) for name in CARGO_SETTINGS)
# Team forces closer than this, relatively, are equal: 3 × 1.1 is not 3.3 in floating point.
_EQUAL_FORCES = 1e-14
_STANDSTILL = 1e-13  # of the forward velocity; what a bisection leaves of zero
_MOST_BISECTIONS = 200
_MOTOR = len(MOTOR_PARAMETERS)  # the numbers of one motor, in a row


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
    """The table of a row of PARAMETERS, with the measured laws of `base`."""
    return table_of_row(row, *team_laws(base))


def team_laws(cargo: Cargo) -> tuple[Laws, Laws]:
    if cargo.is_elastic:
        raise InputError(
            "elastic load sharing has no master equation in (n₊, n₋); simulate it instead"
        )
    return laws_of(cargo.plus), laws_of(cargo.minus)


def log_rates(table: RateTable) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(table.prefactor) + table.exponent)


def targets(table: RateTable) -> np.ndarray:
    """The state that each transition leads to; its own state where there is no transition."""
    steps = np.array([table.width, -table.width, 1, -1])
    states = np.arange(len(table.velocity))[:, None]
    return np.where(table.prefactor > 0, states + steps, states)


@step
def target(width: int, state: int, transition: int) -> int:
    size = width if transition < MINUS_BINDS else 1
    return state - size if transition & 1 else state + size


@kernel
def table_of_row(row: np.ndarray, plus_law: Laws, minus_law: Laws) -> RateTable:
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
def fill_table(row: np.ndarray, plus_law: Laws, minus_law: Laws, table: RateTable) -> None:
    plus, minus = motors_in(row)
    for i in range(int(row[N_PLUS]) + 1):
        for j in range(int(row[N_MINUS]) + 1):
            state = i * table.width + j
            velocity, plus_load, minus_load = balance(
                plus, plus_law, i, minus, minus_law, j, row[_FORCE], row[DRAG]
            )
            table.velocity[state] = velocity
            table.stall_force[state] = i * plus[STALL] - j * minus[STALL]
            table.load[state, 0] = plus_load
            table.load[state, 1] = minus_load
            prefactor = table.prefactor[state]
            exponent = table.exponent[state]
            prefactor[PLUS_BINDS], prefactor[MINUS_BINDS] = binding_rates(row, i, j)
            exponent[PLUS_BINDS] = 0.0
            exponent[MINUS_BINDS] = 0.0
            prefactor[PLUS_UNBINDS], exponent[PLUS_UNBINDS] = team_unbinding(
                plus, plus_law, i, plus_load
            )
            prefactor[MINUS_UNBINDS], exponent[MINUS_UNBINDS] = team_unbinding(
                minus, minus_law, j, minus_load
            )


@small_step
def motors_in(row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return row[:_MOTOR], row[_MOTOR : 2 * _MOTOR]


@small_step
def binding_rates(row: np.ndarray, i: int, j: int) -> tuple[float, float]:
    """The rates at which each team gains a motor, with i plus and j minus motors bound."""
    plus, minus = motors_in(row)
    when_opposed = 1 - row[_COORDINATION]
    plus_binds = (row[N_PLUS] - i) * plus[BIND] * (when_opposed if j else 1.0)
    minus_binds = (row[N_MINUS] - j) * minus[BIND] * (when_opposed if i else 1.0)
    return plus_binds, minus_binds


@small_step
def balance(
    plus: np.ndarray,
    plus_law: Laws,
    i: int,
    minus: np.ndarray,
    minus_law: Laws,
    j: int,
    force: float,
    drag: float,
) -> tuple[float, float, float]:
    """The velocity and the two team loads with i plus and j minus motors bound."""
    plus_stall = i * plus[STALL]
    minus_stall = j * minus[STALL]
    surplus = plus_stall - minus_stall - force
    if abs(surplus) <= _EQUAL_FORCES * (plus_stall + minus_stall):
        return 0.0, plus_stall, minus_stall
    if i > 0 and (len(plus_law.velocity) or len(minus_law.velocity)):
        return _searched_balance(
            plus, plus_law.velocity, i, minus, minus_law.velocity, j, force, drag
        )
    if j > 0 and len(minus_law.velocity):
        speed, minus_load, _ = _searched_balance(
            minus, minus_law.velocity, j, plus, plus_law.velocity, i, -force, drag
        )
        return 0.0 - speed, 0.0, minus_load
    if surplus > 0:
        return _winning_balance(plus, i, minus, j, force, drag)
    speed, minus_load, plus_load = _winning_balance(minus, j, plus, i, -force, drag)
    return 0.0 - speed, plus_load, minus_load


@step
def _winning_balance(
    winner: np.ndarray, winners: int, loser: np.ndarray, losers: int, force: float, drag: float
) -> tuple[float, float, float]:
    """The speed and the loads when `winner` sets the direction and `force` opposes it."""
    pull = winners * winner[STALL]
    resistance = losers * loser[STALL]
    backward = loser[BACKWARD] if losers else 1.0  # a measured law may have none
    friction = pull / winner[FORWARD] + resistance / backward + drag
    if friction == 0:
        return 0.0, 0.0, 0.0  # no motor and no drag: nothing sets a velocity
    speed = (pull - resistance - force) / friction
    unopposed = losers == 0 and drag == 0 and force == 0
    if winners > 0 and (unopposed or speed > winner[FORWARD]):
        speed = winner[FORWARD]  # an assisting load does not speed a motor up
    loser_load = resistance * (1 + speed / backward)
    winner_load = loser_load + force + drag * speed if winners > 0 else 0.0
    return speed, winner_load, loser_load


@step
def _searched_balance(
    own: np.ndarray,
    own_table: np.ndarray,
    bound: int,
    other: np.ndarray,
    other_table: np.ndarray,
    others: int,
    force: float,
    drag: float,
) -> tuple[float, float, float]:
    """The same for measured laws, seen from a team with a bound motor.

    Its load gives the speed, and then the other team's load. The more load, the slower both would
    go, so bisection finds the least load at which they move as one.
    """
    low = -math.inf
    high = math.inf
    load = 0.0
    speed = 0.0
    rest = 0.0
    for _ in range(_MOST_BISECTIONS):
        speed = velocity_at(own, own_table, load / bound)
        rest = load - force - drag * speed
        ahead = speed + velocity_at(other, other_table, rest / others) if others else -rest
        if ahead > 0:
            low = load
        else:
            high = load
        if high - low < _EQUAL_FORCES * max(abs(load), 1.0) / 10 or (ahead == 0 and not others):
            break
        if high == math.inf:
            load = 2 * low + 1
        elif low == -math.inf:
            load = 2 * high - 1
        else:
            load = (low + high) / 2
    if abs(speed) < _STANDSTILL * own[FORWARD]:
        speed = 0.0
    return speed, load, rest if others else 0.0


@small_step
def team_unbinding(motor: np.ndarray, law: Laws, bound: int, load: float) -> tuple[float, float]:
    """The prefactor and the exponent of the rate at which a team loses one motor."""
    if bound == 0:
        return 0.0, 0.0
    prefactor, exponent = unbinding_at(motor, law.unbinding, load, bound)
    return bound * prefactor, exponent

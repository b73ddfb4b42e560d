"""The time-dependent solution p(n₊, n₋, t)."""

import math
from typing import Any

import numpy as np

from tugcore.errors import InputError
from tugcore.model.cargo import Cargo, check_cargo
from tugcore.model.checks import each_of, not_negative, pair, whole
from tugcore.model.quantities import MAX_TRANSIENT_STATES
from tugcore.model.rates import RateTable, log_rates, rate_table, targets

_SQUARINGS = 60
_NEGLIGIBLE = 1e-150  # its square is still a normal double; subnormals are very slow


def probability_at(cargo: Cargo, time: Any, start: tuple[int, int]) -> np.ndarray:
    """The probability of each state, some time after the cargo was in a known one.

    The transition matrix of a step of 2⁻⁶⁰·time is squared 60 times. No entry is ever negative,
    so stiffness costs no accuracy. The matrices are dense: the limit is 1681 states.

    Args:
        cargo: with equal load sharing.
        time: seconds since the start; one number, or many.
        start: the bound motors (n₊, n₋) then.

    Returns:
        An array indexed [n₊, n₋]; for many times, [time, n₊, n₋].

    Example:
        >>> probability_at(one_kinesin, time=0, start=(1, 0)).tolist()
        [[0.0], [1.0]]
    """
    check_cargo(cargo)
    times = each_of(not_negative, "time", time)
    start = pair("start", start)
    plus = whole("the start's n₊", start[0], 0, cargo.n_plus)
    minus = whole("the start's n₋", start[1], 0, cargo.n_minus)
    states = (cargo.n_plus + 1) * (cargo.n_minus + 1)
    if states > MAX_TRANSIENT_STATES:
        raise InputError(
            f"p(t) is limited to {MAX_TRANSIENT_STATES} states (40 motors a side), not {states}"
        )
    table = rate_table(cargo)
    found = [_transitions(table, each)[plus * table.width + minus].copy() for each in times.ravel()]
    return np.reshape(found, (*times.shape, cargo.n_plus + 1, cargo.n_minus + 1))


def _transitions(table: RateTable, time: float) -> np.ndarray:
    states = len(table.velocity)
    matrix = np.zeros((states, states))
    if time > 0:
        chance = log_rates(table) + math.log(time) - _SQUARINGS * math.log(2)
        # A state left faster than one step is slowed to two steps; where it leads is unchanged.
        too_fast = np.logaddexp.reduce(chance, axis=1, keepdims=True) + math.log(2)
        chance = np.exp(chance - np.maximum(too_fast, 0))
        np.add.at(matrix, (np.arange(states)[:, None], targets(table)), chance)
    np.fill_diagonal(matrix, 1 - matrix.sum(axis=1))
    for _ in range(_SQUARINGS):
        matrix[matrix < _NEGLIGIBLE] = 0
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=1, keepdims=True)
    return matrix

"""The time-dependent solution p(n₊, n₋, t)."""

import math
from typing import Any

import numpy as np

from tugcore.exact.steady import solve
from tugcore.model.cargo import Cargo, check_cargo
from tugcore.model.checks import each_of, not_negative, pair, whole
from tugcore.model.quantities import MAX_TRANSIENT_STATES
from tugcore.model.rates import RateTable, log_rates
from tugcore.model.states import by_totals, check_states

_SQUARINGS = 60
_NEGLIGIBLE = 1e-150  # its square is still a normal double; subnormals are very slow


def probability_at(cargo: Cargo, time: Any, start: tuple[int, int]) -> np.ndarray:
    """The probability of each state, some time after the cargo was in a known one.

    The transition matrix of a step of 2⁻⁶⁰·time is squared 60 times. No entry is ever negative,
    so stiffness costs no accuracy. The matrices are dense: the limit is 1681 states.

    Args:
        cargo: with equal load sharing.
        time: seconds since the start; one number, or many.
        start: the bound motors (n₊, n₋) of each whole team then. Further species, and motors that
            are off, are as the steady state has them with those totals.

    Returns:
        An array indexed [n₊, n₋]; for many times, [time, n₊, n₋].

    Example:
        >>> probability_at(one_kinesin, time=0, start=(1, 0)).tolist()
        [[0.0], [1.0]]
    """
    check_cargo(cargo)
    times = each_of(not_negative, "time", time)
    start = pair("start", start)
    shape = [size + 1 for size in cargo.team_sizes]
    plus = whole("the start's n₊", start[0], 0, shape[0] - 1)
    minus = whole("the start's n₋", start[1], 0, shape[1] - 1)
    check_states(cargo, MAX_TRANSIENT_STATES, "p(t)", instead="trajectory")
    solved = solve(cargo)
    space = solved.table.space
    begun = solved.within_totals * (space.totals == plus * space.width + minus)
    found = [by_totals(space, begun @ _transitions(solved.table, each)) for each in times.ravel()]
    return np.reshape(found, (*times.shape, *shape))


def _transitions(table: RateTable, time: float) -> np.ndarray:
    states = len(table.velocity)
    matrix = np.zeros((states, states))
    if time > 0:
        chance = log_rates(table) + math.log(time) - _SQUARINGS * math.log(2)
        # A state left faster than one step is slowed to two steps; where it leads is unchanged.
        too_fast = np.logaddexp.reduce(chance, axis=1, keepdims=True) + math.log(2)
        chance = np.exp(chance - np.maximum(too_fast, 0))
        np.add.at(matrix, (np.arange(states)[:, None], table.space.target), chance)
    np.fill_diagonal(matrix, 1 - matrix.sum(axis=1))
    for _ in range(_SQUARINGS):
        matrix[matrix < _NEGLIGIBLE] = 0
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=1, keepdims=True)
    return matrix

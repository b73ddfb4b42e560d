"""Subtraction-free elimination on the banded generator.

Grassmann, Taksar and Heyman, Operations Research 33:1107 (1985). A pivot is the sum of the rates
out of a state, never a difference, so each result keeps its relative accuracy however stiff the
rates are. The cost is
states × reach², where no move changes a state's number by more than reach.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step, step
from tugcore.exact.arithmetic import add, divide, encode, multiply
from tugcore.model.rates import RateTable
from tugcore.model.states import StateSpace

# Within these ranges, a term that underflows is too small to change any result.
_PLAIN_EXPONENT = 100.0
_PLAIN_PROBABILITY = 1e-150
_SHORT_ROW = 12  # in a longer one, it pays to set up vectors
_U = np.uint64  # an index without a sign needs no check for wrapping round


class Workspace(NamedTuple):
    """Scratch arrays for one size of cargo, in the arithmetic that the last solve chose."""

    rates: np.ndarray  # [state, move]
    probability: np.ndarray
    of_totals: np.ndarray  # the probability of each (n₊, n₋)
    band: np.ndarray  # [state, width + other − state]: the rate from state to other
    escape: np.ndarray  # the rate from each state to the absorbing ones
    pivot: np.ndarray
    absorbing: np.ndarray
    gain: np.ndarray  # two right-hand sides
    loss: np.ndarray


@kernel
def workspace(space: StateSpace) -> Workspace:
    states = len(space.target)
    width = space.reach
    return Workspace(
        np.empty(space.target.shape),
        np.empty(states),
        np.empty(space.height * space.width),
        np.empty((states, 2 * width + 1)),
        np.empty(states),
        np.empty(states),
        np.empty(states, np.bool_),
        np.empty(states),
        np.empty(states),
    )


@step
def solve_steady(table: RateTable, work: Workspace) -> bool:
    """Fill work.rates and both probabilities. Return whether they are logarithms."""
    for state in range(len(work.absorbing)):
        work.absorbing[state] = False
    for attempt in range(2):
        in_logs = attempt == 1
        if _encode_rates(table, work.rates, in_logs):
            eliminate(table.space, work, in_logs)
            if _balance_fluxes(table.space.reach, work, in_logs):
                break
    for totals in range(len(work.of_totals)):
        work.of_totals[totals] = encode(0.0, in_logs)
    for state in range(len(work.probability)):
        totals = table.space.totals[state]
        work.of_totals[totals] = add(work.of_totals[totals], work.probability[state], in_logs)
    return in_logs


@step
def _encode_rates(table: RateTable, rates: np.ndarray, in_logs: bool) -> bool:
    for state in range(len(rates)):
        for move in range(rates.shape[1]):
            prefactor = table.prefactor[state, move]
            exponent = table.exponent[state, move]
            if in_logs:
                rates[state, move] = encode(prefactor, in_logs) + exponent
            elif abs(exponent) > _PLAIN_EXPONENT:
                return False
            else:
                rates[state, move] = prefactor * math.exp(exponent) if exponent else prefactor
    return True


@step
def eliminate(space: StateSpace, work: Workspace, in_logs: bool) -> None:
    """Remove the states from the last to the first, passing their rates on to the rest."""
    _fill_band(space, work, in_logs)
    width = _U(space.reach)
    if in_logs or width > _SHORT_ROW:
        _eliminate(width, work, in_logs, in_vectors=np.bool_(True))
    else:  # the usual case, which is then compiled without any test in its loops
        _eliminate(width, work, in_logs, in_vectors=np.bool_(False))


@small_step
def _eliminate(width: np.uint64, work: Workspace, in_logs: bool, in_vectors: np.bool_) -> None:
    band = work.band
    escape = work.escape
    for removed in range(len(band)):
        last = _U(len(band) - 1 - removed)
        reach = min(width, last)
        first = width - reach  # the column of the first state that `last` leads to
        pivot = escape[last]
        for column in range(first, width):
            pivot = add(pivot, band[last, column], in_logs)
        work.pivot[last] = pivot
        for gap in range(_U(1), reach + _U(1)):
            state = last - gap
            share = band[state, width + gap] = divide(band[state, width + gap], pivot, in_logs)
            if in_vectors:
                _pass_on(share, band[last, first:width], band[state, first + gap :], in_logs)
            else:
                for column in range(first, width):
                    passed_on = multiply(share, band[last, column], in_logs)
                    band[state, column + gap] = add(band[state, column + gap], passed_on, in_logs)
            escape[state] = add(escape[state], multiply(share, escape[last], in_logs), in_logs)


@small_step
def _pass_on(share: float, onward: np.ndarray, row: np.ndarray, in_logs: bool) -> None:
    if share != encode(0.0, in_logs):  # much of a wide band stays empty
        for k in range(len(onward)):
            row[k] = add(row[k], multiply(share, onward[k], in_logs), in_logs)


@step
def _fill_band(space: StateSpace, work: Workspace, in_logs: bool) -> None:
    zero = encode(0.0, in_logs)
    one = encode(1.0, in_logs)
    entries = work.band.flat
    for entry in range(work.band.size):
        entries[entry] = zero
    for state in range(len(work.band)):
        row = work.band[state]
        work.escape[state] = one if work.absorbing[state] else zero
        for move in range(work.rates.shape[1]):
            if work.rates[state, move] > zero and not work.absorbing[state]:
                row[_U(space.reach + space.target[state, move] - state)] = work.rates[state, move]


@step
def _balance_fluxes(width: int, work: Workspace, in_logs: bool) -> bool:
    """Put the states back, each with the probability that its inflow gives it."""
    probability = work.probability
    probability[0] = total = encode(1.0, in_logs)
    for state in range(1, len(probability)):
        weight = encode(0.0, in_logs)
        for gap in range(min(width, state), 0, -1):
            share = work.band[_U(state - gap), _U(width + gap)]
            weight = add(weight, multiply(probability[_U(state - gap)], share, in_logs), in_logs)
        probability[state] = weight
        total = add(total, weight, in_logs)
    in_range = True
    for state in range(len(probability)):
        probability[state] = divide(probability[state], total, in_logs)
        in_range &= probability[state] > _PLAIN_PROBABILITY
    return in_logs or in_range


@step
def accumulate(width: int, work: Workspace, reward: np.ndarray, in_logs: bool) -> None:
    """After `eliminate`, replace `reward` by its expected total until absorption.

    A transient state pays its reward each second; an absorbing state pays it once.
    """
    band = work.band
    for last in range(len(band) - 1, 0, -1):
        for gap in range(1, min(width, last) + 1):
            passed_on = multiply(band[_U(last - gap), _U(width + gap)], reward[_U(last)], in_logs)
            reward[_U(last - gap)] = add(reward[_U(last - gap)], passed_on, in_logs)
    for state in range(len(band)):
        total = reward[state]
        for gap in range(1, min(width, state) + 1):
            later = multiply(band[state, _U(width - gap)], reward[_U(state - gap)], in_logs)
            total = add(total, later, in_logs)
        reward[state] = divide(total, work.pivot[state], in_logs)

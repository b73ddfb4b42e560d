"""Subtraction-free elimination on the banded generator.

Grassmann, Taksar and Heyman, Operations Research 33:1107 (1985). A pivot is the sum of the rates
out of a state, never a difference, so each result keeps its relative accuracy however stiff the
rates are. The cost is
states × reach², where no move changes a state's number by more than reach.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, step
from tugcore.exact.arithmetic import add, divide, encode, multiply
from tugcore.model.rates import RateTable
from tugcore.model.states import StateSpace

# Within these ranges, a term that underflows is too small to change any result.
_PLAIN_EXPONENT = 100.0
_PLAIN_PROBABILITY = 1e-150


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
    width = space.reach
    band = work.band
    escape = work.escape
    for last in range(len(band) - 1, -1, -1):
        reach = min(width, last)
        onward = band[last, width - reach : width]
        pivot = escape[last]
        for k in range(reach):
            pivot = add(pivot, onward[k], in_logs)
        work.pivot[last] = pivot
        for gap in range(1, reach + 1):
            row = band[last - gap, width + gap - reach :]
            share = row[reach] = divide(row[reach], pivot, in_logs)
            for k in range(reach):
                row[k] = add(row[k], multiply(share, onward[k], in_logs), in_logs)
            escaping = multiply(share, escape[last], in_logs)
            escape[last - gap] = add(escape[last - gap], escaping, in_logs)


@step
def _fill_band(space: StateSpace, work: Workspace, in_logs: bool) -> None:
    zero = encode(0.0, in_logs)
    one = encode(1.0, in_logs)
    for state in range(len(work.band)):
        row = work.band[state]
        for k in range(len(row)):
            row[k] = zero
        work.escape[state] = one if work.absorbing[state] else zero
        for move in range(work.rates.shape[1]):
            if work.rates[state, move] > zero and not work.absorbing[state]:
                row[space.reach + space.target[state, move] - state] = work.rates[state, move]


@step
def _balance_fluxes(width: int, work: Workspace, in_logs: bool) -> bool:
    """Put the states back, each with the probability that its inflow gives it."""
    probability = work.probability
    probability[0] = total = encode(1.0, in_logs)
    for state in range(1, len(probability)):
        weight = encode(0.0, in_logs)
        for gap in range(min(width, state), 0, -1):
            share = work.band[state - gap, width + gap]
            weight = add(weight, multiply(probability[state - gap], share, in_logs), in_logs)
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
            passed_on = multiply(band[last - gap, width + gap], reward[last], in_logs)
            reward[last - gap] = add(reward[last - gap], passed_on, in_logs)
    for state in range(len(band)):
        total = reward[state]
        for gap in range(1, min(width, state) + 1):
            later = multiply(band[state, width - gap], reward[state - gap], in_logs)
            total = add(total, later, in_logs)
        reward[state] = divide(total, work.pivot[state], in_logs)

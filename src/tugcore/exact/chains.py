"""Markov chains of states with velocities, as the dense matrices that a fit of tracks needs."""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel
from tugcore.model.cargo import Cargo
from tugcore.model.rates import log_rates, rate_table

_FASTEST = 1e4  # jumps a frame; a state that is left sooner is slowed, and leads where it did
_NEVER = 1e-100  # 1/s; a state that cannot be left takes all the weight


class Chain(NamedTuple):
    generator: np.ndarray  # 1/s
    velocity: np.ndarray  # µm/s
    probability: np.ndarray
    is_unbound: np.ndarray = np.empty(0, bool)  # of a cargo's states


def chain_of(cargo: Cargo, interval: float) -> Chain:
    """A cargo's states, for frames `interval` seconds apart."""
    table = rate_table(cargo)
    logarithms = log_rates(table)
    leaving = np.logaddexp.reduce(logarithms, axis=1, keepdims=True)
    excess = np.maximum(leaving - np.log(_FASTEST / interval), 0)
    rates = np.zeros((len(table.velocity),) * 2)
    np.put_along_axis(rates, table.space.target, np.exp(logarithms - excess), axis=1)
    return chain_with(rates, table.velocity)._replace(is_unbound=table.space.is_unbound)


def chain_with(rates: np.ndarray, velocity: np.ndarray) -> Chain:
    """From the rate in 1/s from each state, in a row, to each other. The diagonal is zero."""
    weights = np.ones(len(rates))
    _eliminate(rates.copy(), weights)
    return Chain(rates - np.diag(rates.sum(axis=1)), velocity, weights / weights.sum())


def mean_attachment_time(chain: Chain) -> float:
    """In s: the share of time with a motor bound, over the rate of landings."""
    unbound = chain.is_unbound
    landings = chain.probability[unbound] @ chain.generator[unbound][:, ~unbound].sum(axis=1)
    with np.errstate(divide="ignore", over="ignore"):
        return float(chain.probability[~unbound].sum() / landings)


@kernel
def _eliminate(rates: np.ndarray, weights: np.ndarray) -> None:
    """The steady state, without any subtraction, so that rare reversals keep their odds.

    It is the method of elimination.py, for a dense matrix.
    """
    size = len(rates)
    for last in range(size - 1, 0, -1):
        pivot = _NEVER
        for state in range(last):
            pivot += rates[last, state]
        for state in range(last):
            rates[state, last] /= pivot
            share = rates[state, last]
            for other in range(last if share else 0):
                rates[state, other] += share * rates[last, other]
    for state in range(1, size):
        weights[state] = 0.0
        for earlier in range(state):
            weights[state] += weights[earlier] * rates[earlier, state]

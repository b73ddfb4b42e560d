"""Markov chains of states with velocities, as dense matrices: what a fit of tracks computes with."""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel
from tugcore.model.cargo import Cargo
from tugcore.model.rates import MINUS_BINDS, PLUS_BINDS, log_rates, rate_table, targets

_FASTEST = 1e4  # jumps a frame; a state that is left sooner is slowed, and leads where it did


class Chain(NamedTuple):
    """Its arrays may have a first axis more, for a stack of chains."""

    generator: np.ndarray  # 1/s
    velocity: np.ndarray  # µm/s
    probability: np.ndarray


def chain_of(cargo: Cargo, interval: float) -> Chain:
    """A cargo's states, for frames `interval` seconds apart."""
    table = rate_table(cargo)
    generator = _generator(log_rates(table), targets(table), interval)
    return Chain(generator, table.velocity, stationary(generator))


def stacked_chains(cargo: Cargo, numbers: np.ndarray, interval: float) -> Chain:
    """The chains with each row's (N₊, N₋), which must not pass the cargo's own.

    Only binding depends on the motors that are not bound, so one rate table serves them all. The
    smaller chains are filled up with states that are never entered.
    """
    table = rate_table(cargo)
    n_plus, n_minus = numbers.T[:, :, None]
    counts = (n_plus + 1) * (n_minus + 1)
    states = np.arange(counts.max())
    is_real = states < counts
    bound_plus, bound_minus = np.divmod(states * is_real, n_minus + 1)
    in_table = bound_plus * table.width + bound_minus

    rates = log_rates(table)[in_table]
    for binds, bound, own, most in (
        (PLUS_BINDS, bound_plus, n_plus, cargo.n_plus),
        (MINUS_BINDS, bound_minus, n_minus, cargo.n_minus),
    ):
        with np.errstate(divide="ignore"):
            rates[..., binds] += np.log((own - bound) / np.maximum(most - bound, 1))
    moves = (n_minus + 1)[..., None] * np.array([1, -1, 0, 0]) + np.array([0, 0, 1, -1])
    leads_to = (states * is_real)[..., None] + moves * np.isfinite(rates)
    generator = _generator(rates, leads_to, interval)
    return Chain(generator, table.velocity[in_table], stationary(generator))


def free_chain(rates: np.ndarray, velocity: np.ndarray) -> Chain:
    """From the rate in 1/s from each state, in a row, to each other. The diagonal is zero."""
    generator = rates - np.diag(rates.sum(axis=1))
    return Chain(generator, velocity, stationary(generator))


def _generator(log_rates: np.ndarray, leads_to: np.ndarray, interval: float) -> np.ndarray:
    """From each state's transitions, in the last axis."""
    excess = np.logaddexp.reduce(log_rates, axis=-1, keepdims=True) - np.log(_FASTEST / interval)
    slowed = np.exp(log_rates - np.maximum(excess, 0))
    size = log_rates.shape[-2]
    generator = np.zeros((*log_rates.shape[:-1], size))
    np.put_along_axis(generator, leads_to, slowed, axis=-1)
    return generator - np.eye(size) * generator.sum(axis=-1, keepdims=True)


def stationary(generator: np.ndarray) -> np.ndarray:
    """The steady state of a generator, or of each in a stack."""
    size = generator.shape[-1]
    weights = np.ones((generator.size // size**2, size))
    _eliminate(generator.reshape(-1, size, size).copy(), weights)
    return (weights / weights.sum(axis=1, keepdims=True)).reshape(generator.shape[:-1])


@kernel
def _eliminate(rates: np.ndarray, weights: np.ndarray) -> None:
    """Without any subtraction, as in elimination.py, so that rare reversals keep their odds."""
    size = rates.shape[1]
    for chain in range(len(rates)):
        for last in range(size - 1, 0, -1):
            pivot = 1e-300  # a state that cannot be left takes all the weight
            for state in range(last):
                pivot += rates[chain, last, state]
            for state in range(last):
                rates[chain, state, last] /= pivot
                share = rates[chain, state, last]
                for other in range(last if share else 0):
                    rates[chain, state, other] += share * rates[chain, last, other]
        for state in range(1, size):
            weights[chain, state] = 0.0
            for earlier in range(state):
                weights[chain, state] += weights[chain, earlier] * rates[chain, earlier, state]

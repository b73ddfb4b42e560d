"""The exact characteristic function of a displacement, for any chain of states with velocities.

With the steady state p, the generator Q and the velocities V, over a lag τ it is

    φ(k) = p · exp((Q + ikV) τ) · 1

An exposure weights V by a ramp at either end. Jumps and motion are split in steps of at most 1/32
of a frame, so that one real exponential serves every k.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from tugcore.exact.steady import solve_table
from tugcore.model.cargo import Cargo
from tugcore.model.rates import log_rates, rate_table, targets

_STEPS, _SQUARINGS = 32, 6
_FASTEST = (
    1e4  # jumps a frame; a state that is left sooner is slowed to this, and leads where it did
)


class Chain(NamedTuple):
    generator: np.ndarray
    velocity: np.ndarray
    probability: np.ndarray


def chain_of(cargo: Cargo, interval: float) -> Chain:
    rates = log_rates(table := rate_table(cargo))
    excess = np.logaddexp.reduce(rates, axis=1, keepdims=True) - np.log(_FASTEST / interval)
    generator = np.zeros((len(rates),) * 2)
    np.add.at(
        generator,
        (np.arange(len(rates))[:, None], targets(table)),
        np.exp(rates - np.maximum(excess, 0)),
    )
    generator -= np.diag(generator.sum(axis=1))
    return Chain(generator, table.velocity, solve_table(table).probability.ravel())


def free_chain(rates: np.ndarray, velocity: np.ndarray) -> Chain:
    """From the rates between all states, row by row without the diagonal."""
    generator = np.zeros((len(velocity),) * 2)
    generator[~np.eye(len(velocity), dtype=bool)] = rates
    generator -= np.diag(generator.sum(axis=1))
    return Chain(generator, velocity, np.linalg.solve(generator.T + 1, np.ones(len(velocity))))


def characteristic(
    chain: Chain, lag: np.ndarray, wave: np.ndarray, interval: float, exposure: float
) -> np.ndarray:
    """φ for each pair of a lag, which is a power of two in frames, and a wave number."""
    waves, which = np.unique(wave, return_inverse=True)
    phase = 0.5j * waves[:, None] * chain.velocity
    left, right = np.tile(chain.probability, (len(waves), 1)) + 0j, np.ones_like(phase)
    if exposure:
        jump = expm(chain.generator * (step := exposure / _STEPS)) + 0j
        for turn in np.exp(phase * step * (np.arange(_STEPS)[:, None, None] + 0.5) / _STEPS):
            left, right = (left * turn) @ jump * turn, (right * turn) @ jump.T * turn
    if step := (interval - exposure) / _STEPS:
        jump, turn = expm(chain.generator * step) + 0j, np.exp(phase * step)
        for _ in range(_STEPS):
            left = (left * turn) @ jump * turn
    turn = np.exp(phase * (step := interval / 2**_SQUARINGS))
    power = turn[:, :, None] * expm(chain.generator * step) * turn[:, None, :]
    for _ in range(_SQUARINGS - 1):
        power = power @ power
    found = np.empty(len(lag), complex)
    for doublings in range(int(lag.max()).bit_length()):
        if doublings:
            needed = which[lag >= 2**doublings].max() + 1  # long lags have the low wave numbers
            left, power = left[:needed], power[:needed] @ power[:needed]
            left = (left[:, None] @ power)[:, 0]
        mine = lag == 2**doublings
        found[mine] = np.sum(left[which[mine]] * right[which[mine]], axis=1)
    return found

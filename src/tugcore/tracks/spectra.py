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

_STEPS = 32  # in an exposure, and in the rest of the first frame
_SQUARINGS = 6  # a later frame has 2⁶ steps
_FASTEST = 1e4  # jumps a frame; a state that is left sooner is slowed, and leads where it did


class Chain(NamedTuple):
    generator: np.ndarray
    velocity: np.ndarray
    probability: np.ndarray


def chain_of(cargo: Cargo, interval: float) -> Chain:
    """A cargo's states, for frames `interval` seconds apart."""
    table = rate_table(cargo)
    rates = log_rates(table)
    excess = np.logaddexp.reduce(rates, axis=1, keepdims=True) - np.log(_FASTEST / interval)
    slowed = np.exp(rates - np.maximum(excess, 0))
    states = np.arange(len(rates))
    generator = np.zeros((len(states), len(states)))
    np.add.at(generator, (states[:, None], targets(table)), slowed)
    generator -= np.diag(generator.sum(axis=1))
    return Chain(generator, table.velocity, solve_table(table).probability.ravel())


def free_chain(rates: np.ndarray, velocity: np.ndarray) -> Chain:
    """From the rates between all states, row by row without the diagonal."""
    size = len(velocity)
    generator = np.zeros((size, size))
    generator[~np.eye(size, dtype=bool)] = rates
    generator -= np.diag(generator.sum(axis=1))
    # Adding ones to the equations of the steady state normalises it.
    probability = np.linalg.solve(generator.T + 1, np.ones(size))
    return Chain(generator, velocity, probability)


def characteristic(
    chain: Chain, lag: np.ndarray, wave: np.ndarray, interval: float, exposure: float
) -> np.ndarray:
    """φ for each pair of a lag, which is a power of two in frames, and a wave number."""
    waves, row_of = np.unique(np.abs(wave), return_inverse=True)
    half_phase = 0.5j * waves[:, None] * chain.velocity  # a second, by wave and state
    left, right = _over_one_frame(chain, half_phase, interval, exposure)

    # Each doubling of the lag puts as many frames again between `left` and `right`.
    power = _half_frame_matrices(chain, half_phase, interval)
    found = np.empty(len(lag), complex)
    for doublings in range(int(lag.max()).bit_length()):
        if doublings:
            needed = row_of[lag >= 2**doublings].max() + 1  # long lags have the low wave numbers
            power = power[:needed] @ power[:needed]
            left = (left[:needed, None] @ power)[:, 0]
        is_this_lag = lag == 2**doublings
        rows = row_of[is_this_lag]
        found[is_this_lag] = np.sum(left[rows] * right[rows], axis=1)
    return np.where(wave < 0, found.conj(), found)


def _over_one_frame(
    chain: Chain, half_phase: np.ndarray, interval: float, exposure: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each wave: p carried through the first frame, and 1 back through the last exposure."""
    left = np.tile(chain.probability, (len(half_phase), 1)).astype(complex)
    right = np.ones_like(half_phase)
    if exposure:
        step = exposure / _STEPS
        jump = expm(chain.generator * step).astype(complex)
        ramp = (np.arange(_STEPS) + 0.5) / _STEPS
        for turn in np.exp(half_phase * step * ramp[:, None, None]):
            left = (left * turn) @ jump * turn
            right = (right * turn) @ jump.T * turn
    if exposure < interval:
        step = (interval - exposure) / _STEPS
        jump = expm(chain.generator * step).astype(complex)
        turn = np.exp(half_phase * step)
        for _ in range(_STEPS):
            left = (left * turn) @ jump * turn
    return left, right


def _half_frame_matrices(chain: Chain, half_phase: np.ndarray, interval: float) -> np.ndarray:
    """exp((Q + ikV) · interval / 2) for each wave."""
    step = interval / 2**_SQUARINGS
    turn = np.exp(half_phase * step)
    power = turn[:, :, None] * expm(chain.generator * step) * turn[:, None, :]
    for _ in range(_SQUARINGS - 1):
        power = power @ power
    return power

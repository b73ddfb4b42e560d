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
from tugcore.model.rates import MINUS_BINDS, PLUS_BINDS, log_rates, rate_table, targets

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
    generator = _generator(log_rates(table), targets(table), interval)
    return Chain(generator, table.velocity, solve_table(table).probability.ravel())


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
    return Chain(generator, table.velocity[in_table], _steady_state(generator))


def _generator(log_rates: np.ndarray, leads_to: np.ndarray, interval: float) -> np.ndarray:
    """From each state's transitions, in the last axis."""
    excess = np.logaddexp.reduce(log_rates, axis=-1, keepdims=True) - np.log(_FASTEST / interval)
    slowed = np.exp(log_rates - np.maximum(excess, 0))
    size = log_rates.shape[-2]
    generator = np.zeros((*log_rates.shape[:-1], size))
    np.put_along_axis(generator, leads_to, slowed, axis=-1)
    return generator - np.eye(size) * generator.sum(axis=-1, keepdims=True)


def _steady_state(generator: np.ndarray) -> np.ndarray:
    """Adding ones to its equations normalises it."""
    return np.linalg.solve(generator.mT + 1, np.ones(generator.shape[-1]))


def free_chain(rates: np.ndarray, velocity: np.ndarray) -> Chain:
    """From the rates between all states, row by row without the diagonal."""
    size = len(velocity)
    generator = np.zeros((size, size))
    generator[~np.eye(size, dtype=bool)] = rates
    generator -= np.diag(generator.sum(axis=1))
    return Chain(generator, velocity, _steady_state(generator))


def characteristic(
    chain: Chain, lag: np.ndarray, wave: np.ndarray, interval: float, exposure: float
) -> np.ndarray:
    """φ for each pair of a lag, which is a power of two in frames, and a wave number.

    For a stack of chains, there is a row for each.
    """
    # Wave numbers that differ only by rounding errors are computed once.
    sizes = np.abs(wave)
    _, first, row_of = np.unique(sizes.astype(np.float32), return_index=True, return_inverse=True)
    half_phase = 0.5j * sizes[first, None] * chain.velocity[..., None, :]  # by wave and state, 1/s
    left, right = _over_one_frame(chain, half_phase, interval, exposure)

    # Each doubling of the lag puts as many frames again between `left` and `right`.
    found = np.empty((*chain.velocity.shape[:-1], len(lag)), complex)
    for doublings in range(int(lag.max()).bit_length()):
        needed = row_of[lag >= 2**doublings].max() + 1  # long lags have the low wave numbers
        if doublings == 1:
            power = _frame_matrices(chain, half_phase[..., :needed, :], interval)
        elif doublings:
            power = power[..., :needed, :, :] @ power[..., :needed, :, :]
        if doublings:
            left = (left[..., :needed, None, :] @ power)[..., 0, :]
        is_this_lag = lag == 2**doublings
        by_wave = np.sum(left[..., :needed, :] * right[..., :needed, :], axis=-1)
        found[..., is_this_lag] = by_wave[..., row_of[is_this_lag]]
    return np.where(wave < 0, found.conj(), found)


def _over_one_frame(
    chain: Chain, half_phase: np.ndarray, interval: float, exposure: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each wave: p carried through the first frame, and 1 back through the last exposure."""
    # With the waves last, a real matrix acts on the real and imaginary parts side by side.
    phase = np.ascontiguousarray(half_phase.mT)
    right = np.ones_like(phase)
    left = right * chain.probability[..., None]

    def carried(vectors: np.ndarray, jump: np.ndarray, turn: np.ndarray) -> np.ndarray:
        return (jump @ (vectors * turn).view(float)).view(complex) * turn

    if exposure:
        step = exposure / _STEPS
        jump = expm(chain.generator * step)
        rise = np.exp(phase * step / _STEPS)
        turn = np.exp(phase * step / _STEPS / 2)
        for _ in range(_STEPS):
            left = carried(left, jump.mT, turn)
            right = carried(right, jump, turn)
            turn = turn * rise
    if exposure < interval:
        step = (interval - exposure) / _STEPS
        jump = expm(chain.generator * step)
        turn = np.exp(phase * step)
        for _ in range(_STEPS):
            left = carried(left, jump.mT, turn)
    return left.mT, right.mT


def _frame_matrices(chain: Chain, half_phase: np.ndarray, interval: float) -> np.ndarray:
    """exp((Q + ikV) · interval) for each wave."""
    step = interval / 2**_SQUARINGS
    turn = np.exp(half_phase * step)
    jump = expm(chain.generator * step)[..., None, :, :]
    power = turn[..., :, None] * jump * turn[..., None, :]
    for _ in range(_SQUARINGS):
        power = power @ power
    return power

"""Choosing the next state with one table look-up, exactly.

Each state has 256 equally likely cells. A transition of probability p owns ⌊256·p⌋ of them. The
few cells left are undecided, and lead to a second draw from the probability that remains. That
draw compares logarithms, so no transition is too rare to happen.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import small_step
from tugcore.model.rates import RateTable, log_rates, targets
from tugcore.simulation.attachments import UNBOUND
from tugcore.simulation.streams import CELLS, log_uniform

_LONGEST_STAY = 200.0  # e²⁰⁰ frames: longer than any simulation, yet safe to multiply
_U = np.uint64


class Jumps(NamedTuple):
    """A rate table packed to fit the first-level cache. Time is counted in frames."""

    cells: np.ndarray  # [state·CELLS + cell]: the next state; the same one if undecided
    mean_stay: np.ndarray
    loop_stay: np.ndarray  # the same, but endless when unbound, so that the inner loop stops there
    velocity: np.ndarray  # µm a frame
    stall_force: np.ndarray
    leftover_targets: np.ndarray  # (states, 4), the rarest first
    leftover_bounds: np.ndarray  # (states, 4): the logarithm of their cumulative probability


def prepare_jumps(table: RateTable, frame_rate: float) -> Jumps:
    rates = log_rates(table)
    own = np.arange(len(rates))[:, None]
    # One byte a cell serves up to 15 motors a side. Numba compiles again for larger teams.
    kind = np.min_scalar_type(len(rates) - 1)
    outcomes = np.hstack([targets(table), own]).astype(kind)
    fastest = rates.max(axis=1, keepdims=True)
    relative_total = np.logaddexp.reduce(rates - fastest, axis=1, keepdims=True)
    log_chance = rates - fastest - relative_total
    share = np.exp(log_chance) * CELLS

    # Stopping a hair short leaves every state an undecided cell for its rarest transitions.
    owned = np.maximum(np.floor(share - 1e-9), 0).astype(int)
    counts = np.column_stack([owned, CELLS - owned.sum(axis=1)])

    with np.errstate(divide="ignore"):
        leftover = np.where(owned > 0, np.log((share - owned) / CELLS), log_chance)
    order = np.argsort(leftover, axis=1, kind="stable")
    bounds = np.logaddexp.accumulate(leftover[own, order], axis=1)

    log_stay = np.log(frame_rate) - (fastest + relative_total)[:, 0]
    mean_stay = np.exp(np.minimum(log_stay, _LONGEST_STAY))
    loop_stay = mean_stay.copy()
    loop_stay[UNBOUND] = np.exp(2 * _LONGEST_STAY)
    return Jumps(
        np.repeat(outcomes.ravel(), counts.ravel()),
        mean_stay,
        loop_stay,
        table.velocity / frame_rate,
        table.stall_force,
        outcomes[own, order],
        bounds - bounds[:, -1:],
    )


@small_step
def look_up(cells: np.ndarray, state: np.uint64, word: np.uint64) -> np.uint64:
    """The first draw. A state's cells lie together, so those of rare states stay out of cache."""
    return _U(cells[(word & _U(CELLS - 1)) + state * _U(CELLS)])


@small_step
def decide(jumps: Jumps, state: np.uint64, spare: np.ndarray) -> np.uint64:
    """The second draw, after an undecided cell."""
    chance = log_uniform(spare)
    move = 0
    for candidate in range(3):
        move += chance >= jumps.leftover_bounds[state, candidate]
    return _U(jumps.leftover_targets[state, _U(move)])

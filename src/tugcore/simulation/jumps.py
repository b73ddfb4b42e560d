"""Choosing the next state with one table look-up, exactly.

Each state has 256 equally likely cells. A transition of probability p owns ⌊256·p⌋ of them. The
few cells left are undecided, and lead to a second draw from the probability that remains. That
draw compares logarithms, so no transition is too rare to happen.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import signed, step
from tugcore.model.rates import RateTable, log_rates, targets
from tugcore.simulation.streams import CELLS, log_uniform

UNDECIDED = 0
# A state's entries in Jumps.motion: mean stay in frames, velocity in µm a frame, stall force.
MEAN_STAY, VELOCITY, STALL_FORCE, ENTRIES = 0, 1, 2, 4
_LONGEST_STAY = 200.0  # e²⁰⁰ frames: longer than any simulation, yet safe to multiply
_U = np.uint64


class Jumps(NamedTuple):
    """A rate table packed to fit the first-level cache. Time is counted in frames."""

    cells: np.ndarray  # [cell·states + state]: what to add to the state, or UNDECIDED
    motion: np.ndarray  # [state·ENTRIES + entry]
    leftover_shifts: np.ndarray  # (states, 4), the rarest first
    leftover_bounds: np.ndarray  # (states, 4): the logarithm of their cumulative probability


def prepare_jumps(table: RateTable, frame_rate: float) -> Jumps:
    rates = log_rates(table)
    states = len(rates)
    shift = (targets(table) - np.arange(states)[:, None]).astype(np.int8)
    fastest = rates.max(axis=1, keepdims=True)
    relative_total = np.logaddexp.reduce(rates - fastest, axis=1, keepdims=True)
    log_chance = rates - fastest - relative_total
    share = np.exp(log_chance) * CELLS

    # Stopping a hair short leaves every state an undecided cell for its rarest transitions.
    owned = np.maximum(np.floor(share - 1e-9), 0).astype(int)
    counts = np.column_stack([owned, CELLS - owned.sum(axis=1)])
    outcomes = np.column_stack([shift, np.full(states, UNDECIDED, np.int8)])
    cells = np.repeat(outcomes.ravel(), counts.ravel()).reshape(states, CELLS)

    with np.errstate(divide="ignore"):
        leftover = np.where(owned > 0, np.log((share - owned) / CELLS), log_chance)
    order = np.argsort(leftover, axis=1, kind="stable")
    bounds = np.logaddexp.accumulate(np.take_along_axis(leftover, order, axis=1), axis=1)

    log_stay = np.log(frame_rate) - (fastest + relative_total)[:, 0]
    motion = np.zeros((states, ENTRIES))
    motion[:, MEAN_STAY] = np.exp(np.minimum(log_stay, _LONGEST_STAY))
    motion[:, VELOCITY] = table.velocity / frame_rate
    motion[:, STALL_FORCE] = table.stall_force
    shifts = np.take_along_axis(shift, order, axis=1)
    return Jumps(cells.T.ravel(), motion.ravel(), shifts, bounds - bounds[:, [-1]])


@step
def look_up(cells: np.ndarray, state: np.uint64, word: np.uint64) -> int:
    """The first draw. The cell's row is known early, so only one load waits for the state."""
    states = _U(len(cells)) // _U(CELLS)
    return signed(cells[(word & _U(CELLS - 1)) * states + state])


@step
def decide(jumps: Jumps, state: np.uint64, spare: np.ndarray) -> int:
    """The second draw, after an undecided cell."""
    chance = log_uniform(spare)
    move = 0
    for candidate in range(3):
        move += chance >= jumps.leftover_bounds[state, candidate]
    return signed(jumps.leftover_shifts[state, _U(move)])

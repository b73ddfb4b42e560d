"""Choosing the next state with one table look-up, exactly.

Each state has 256 equally likely cells. A transition of probability p owns ⌊256·p⌋ of them. The
few cells left are undecided, and lead to a second draw from the probability that remains. That
draw compares logarithms, so no transition is too rare to happen.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step, step
from tugcore.model.rates import RateTable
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
    is_unbound: np.ndarray
    totals: np.ndarray  # of each state, as its `StateSpace` has them
    leftover_targets: np.ndarray  # [state, move], the rarest first
    leftover_bounds: np.ndarray  # likewise: the logarithm of their cumulative probability


def prepare_jumps(table: RateTable, frame_rate: float) -> Jumps:
    return jumps_of(table, float(frame_rate), cells_for(len(table.velocity)))


def cells_for(states: int) -> np.ndarray:
    """One byte a cell serves up to 256 states. Numba compiles again for more."""
    return np.empty(states * CELLS, np.min_scalar_type(states - 1))


@kernel
def jumps_of(table: RateTable, frame_rate: float, cells: np.ndarray) -> Jumps:
    """It fills `cells`."""
    states, transitions = table.prefactor.shape
    jumps = Jumps(
        cells,
        np.empty(states),
        np.empty(states),
        np.empty(states),
        table.stall_force,
        table.space.is_unbound,
        table.space.totals,
        np.empty((states, transitions), cells.dtype),
        np.empty((states, transitions)),
    )
    for state in range(states):
        log_total = _log_chances(table, state, jumps.leftover_bounds[state])
        _share_out_cells(table, state, jumps)
        _accumulate_from_rarest(jumps.leftover_bounds[state], jumps.leftover_targets[state])
        stay = math.exp(min(math.log(frame_rate) - log_total, _LONGEST_STAY))
        jumps.mean_stay[state] = stay
        jumps.loop_stay[state] = math.exp(2 * _LONGEST_STAY) if jumps.is_unbound[state] else stay
        jumps.velocity[state] = table.velocity[state] / frame_rate
    return jumps


@step
def _log_chances(table: RateTable, state: int, log_chances: np.ndarray) -> float:
    """Fill in that of each transition. Return the logarithm of their total rate."""
    fastest = -math.inf
    for move in range(len(log_chances)):
        log_chances[move] = np.log(table.prefactor[state, move]) + table.exponent[state, move]
        fastest = max(fastest, log_chances[move])
    relative_total = -math.inf
    for move in range(len(log_chances)):
        log_chances[move] -= fastest
        relative_total = np.logaddexp(relative_total, log_chances[move])
    for move in range(len(log_chances)):
        log_chances[move] -= relative_total
    return fastest + relative_total


@step
def _share_out_cells(table: RateTable, state: int, jumps: Jumps) -> None:
    """Each transition's chance, among the leftover bounds, becomes what its cells leave of it."""
    log_chances = jumps.leftover_bounds[state]
    cells = jumps.cells[state * CELLS : (state + 1) * CELLS]
    used = 0
    for move in range(len(log_chances)):
        following = table.space.target[state, move] if table.prefactor[state, move] > 0 else state
        jumps.leftover_targets[state, move] = following
        share = math.exp(log_chances[move]) * CELLS
        # Stopping a hair short leaves every state an undecided cell for its rarest transitions.
        owned = max(math.floor(share - 1e-9), 0)
        if owned:
            log_chances[move] = math.log((share - owned) / CELLS)
        for cell in range(used, used + owned):
            cells[_U(cell)] = following
        used += owned
    for cell in range(used, CELLS):
        cells[_U(cell)] = state


@step
def _accumulate_from_rarest(log_chances: np.ndarray, targets: np.ndarray) -> None:
    """In place. They are few, so they are sorted by insertion."""
    for last in range(1, len(targets)):
        place = last
        while place and log_chances[place] < log_chances[place - 1]:
            log_chances[place - 1], log_chances[place] = log_chances[place], log_chances[place - 1]
            targets[place - 1], targets[place] = targets[place], targets[place - 1]
            place -= 1
    for move in range(1, len(targets)):
        log_chances[move] = np.logaddexp(log_chances[move - 1], log_chances[move])
    for move in range(len(targets)):
        log_chances[move] -= log_chances[-1]


@small_step
def look_up(cells: np.ndarray, state: np.uint64, word: np.uint64) -> np.uint64:
    """The first draw. A state's cells lie together, so those of rare states stay out of cache."""
    return _U(cells[(word & _U(CELLS - 1)) + state * _U(CELLS)])


@small_step
def decide(jumps: Jumps, state: np.uint64, spare: np.ndarray) -> np.uint64:
    """The second draw, after an undecided cell."""
    chance = log_uniform(spare)
    move = 0
    for candidate in range(jumps.leftover_bounds.shape[1] - 1):
        move += chance >= jumps.leftover_bounds[state, candidate]
    return _U(jumps.leftover_targets[state, _U(move)])

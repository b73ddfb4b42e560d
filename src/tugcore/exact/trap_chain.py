"""A trapped cargo as a Markov chain, with its force on a grid.

A state hops to the next force at the rate |dF/dt| / spacing, so the error is of first order in the
spacing. Each state has its own grid, with a node where it stands still. A binding or an unbinding
shares the force out between the two nearest nodes of the new state, which keeps its mean. Results
then change smoothly with the stall forces, as a fit needs.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.exact.resolvent import steady_weights
from tugcore.model.held import Held, fill_rates, lower_if_too_fast, response, resting_force

_SPARE_NODES = 1  # past either end, where a shared-out force can land


class TrapChain(NamedTuple):
    """Its nodes go through all states at the lowest force, then at the next, and so on."""

    band: np.ndarray  # of its generator
    force: np.ndarray  # pN, by node
    probability: np.ndarray
    is_free: np.ndarray  # whether nothing is bound


def trap_chain(held: Held, low: float, high: float, spacing: float) -> TrapChain:
    """For the forces from `low` to `high` in pN, which the chain cannot leave."""
    band, force = _rates(held, low - _SPARE_NODES * spacing, spacing, levels(low, high, spacing))
    unbound_at_rest = np.argmin(np.abs(force[:, 0])) * force.shape[1]
    is_free = np.tile(held.space.is_unbound, len(force))
    return TrapChain(band, force.ravel(), steady_weights(band, int(unbound_at_rest)), is_free)


def levels(low: float, high: float, spacing: float) -> int:
    """The nodes of each state."""
    return math.ceil((high - low) / spacing) + 2 * _SPARE_NODES + 2


@kernel
def _rates(held: Held, low: float, spacing: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    states, species, _ = held.space.counts.shape
    half = states + held.space.reach
    force = np.empty((count, states))
    for state in range(states):
        resting = resting_force(held, state)
        first = math.floor((low - resting) / spacing)
        for level in range(count):
            force[level, state] = resting + (first + level) * spacing
    band = np.zeros((count * states, 2 * half + 1))
    logs = np.empty(species)
    rates = np.empty(len(held.space.moves))
    for level in range(count):
        for state in range(states):
            speed = response(held, state, force[level, state], logs)
            lower_if_too_fast(logs)
            fill_rates(held, state, logs, rates)
            row = band[level * states + state]
            _fill_row(held.space.target[state], rates, speed, force, spacing, level, state, row)
    return band, force


@small_step
def _fill_row(
    targets: np.ndarray,
    rates: np.ndarray,
    speed: float,
    force: np.ndarray,
    spacing: float,
    level: int,
    state: int,
    row: np.ndarray,
) -> None:
    """Of one node, from the target and the rate of each move, and from dF/dt."""
    count, states = force.shape
    half = len(row) // 2
    way = 1 if speed > 0 else -1
    if 0 <= level + way < count:
        row[half + way * states] += abs(speed) / spacing

    for move in range(len(rates)):
        if rates[move] > 0:
            new_state = targets[move]
            between = (force[level, state] - force[level, new_state]) / spacing
            way = 1 if between > 0 else -1
            other_share = min(abs(between), 1.0) if 0 <= level + way < count else 0.0
            row[half + new_state - state] += rates[move] * (1 - other_share)
            row[half + new_state - state + way * states] += rates[move] * other_share

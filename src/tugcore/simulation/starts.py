"""Where a trajectory begins.

The paper's cargos begin in a random state, which a burn-in soon forgets. A motor may stay off for
far longer than any burn-in, so a cargo whose motors switch must begin as it is in the long run.
"""

from functools import lru_cache

import numpy as np

from tugcore.exact.steady import solve
from tugcore.model.cargo import Cargo, switches
from tugcore.model.sampling import MEMORIES_TO_FORGET, memory_of
from tugcore.model.states import can_be_solved, layout_of, state_count
from tugcore.simulation.streams import Stream, first_state

_FINE = 2**31  # equally likely outcomes of one draw


def starting_state(cargo: Cargo, stream: Stream) -> int:
    """Under equal sharing."""
    if switches(cargo) and can_be_solved(cargo):
        return drawn_state(_steady_probability(cargo), stream)
    return first_state(stream, state_count(layout_of(cargo)))


def drawn_state(weights: np.ndarray, stream: Stream) -> int:
    chance = (first_state(stream, _FINE) + 0.5) / _FINE
    return int(np.searchsorted(np.cumsum(weights), chance * weights.sum()))


def start_random(seed: int, trajectory: int) -> np.random.Generator:
    """For the start of a cargo on springs, apart from the trajectory's own stream."""
    return np.random.default_rng([seed, trajectory])


def burn_in_for(cargo: Cargo, burn_in: float) -> float:
    """The seconds that were asked for; or more, if there is no better start than a random one."""
    if cargo.is_elastic or can_be_solved(cargo):
        return burn_in
    return max(burn_in, MEMORIES_TO_FORGET * memory_of(cargo))


@lru_cache(maxsize=4)
def _steady_probability(cargo: Cargo) -> np.ndarray:
    return solve(cargo).probability

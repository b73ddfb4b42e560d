"""Recording a trajectory event by event, for plots and for the plain segmentation."""

import numpy as np

from tugcore.compiled import kernel
from tugcore.model.cargo import Cargo
from tugcore.model.rates import bound_motors, rate_table
from tugcore.model.sampling import Sampling
from tugcore.simulation.jumps import (
    ENTRIES,
    MEAN_STAY,
    UNDECIDED,
    Jumps,
    decide,
    look_up,
    prepare_jumps,
)
from tugcore.simulation.reference import Trajectory
from tugcore.simulation.simulate import check_events
from tugcore.simulation.streams import (
    BLOCK,
    Stream,
    check_seed,
    draw_block,
    first_state,
    new_stream,
)

MAX_STORED_EVENTS = 2e7


def trajectory(cargo: Cargo, duration: float, seed: int = 0, *, burn_in: float = 1e4) -> Trajectory:
    """Store the first trajectory that `simulate` follows with this seed, up to 2×10⁷ events."""
    sampling = Sampling(duration, 1, burn_in)
    check_events(cargo, sampling.total_time, MAX_STORED_EVENTS)
    table = rate_table(cargo)
    jumps, stream = prepare_jumps(table, 1.0), new_stream(check_seed(seed), 0)
    state, clock = first_state(stream, len(table.velocity)), 0.0
    states, starts = [], []
    while clock < sampling.total_time:
        visited, stays = np.empty(16 * BLOCK, np.int64), np.empty(16 * BLOCK)
        state = _record(jumps, stream, state, visited, stays)
        ends = clock + np.cumsum(stays)
        begins = np.append(clock, ends[:-1])
        wanted = (ends > burn_in) & (begins < sampling.total_time)
        states.append(visited[wanted])
        starts.append(np.maximum(begins[wanted] - burn_in, 0))
        clock = float(ends[-1])
    path = np.concatenate(states)
    time = np.append(np.concatenate(starts), duration)
    position = np.append(0, np.cumsum(np.diff(time) * table.velocity[path]))
    path = np.append(path, path[-1])
    n_plus, n_minus = bound_motors(table)
    return Trajectory(time, position, n_plus[path], n_minus[path], table.stall_force[path])


@kernel
def _record(
    jumps: Jumps, stream: Stream, state: int, visited: np.ndarray, stays: np.ndarray
) -> int:
    for event in range(len(visited)):
        if event % BLOCK == 0:
            draw_block(stream)
        visited[event] = state
        stays[event] = stream.waits[event % BLOCK] * jumps.motion[state * ENTRIES + MEAN_STAY]
        shift = look_up(jumps.cells, np.uint64(state), stream.words[event % BLOCK])
        state += decide(jumps, np.uint64(state), stream.spare) if shift == UNDECIDED else shift
    return state

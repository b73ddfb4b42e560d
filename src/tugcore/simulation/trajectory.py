"""Recording a trajectory event by event, for plots and for the plain segmentation."""

from collections.abc import Iterator

import numpy as np

from tugcore.compiled import kernel, signed
from tugcore.model.cargo import Cargo
from tugcore.model.rates import rate_table
from tugcore.model.sampling import Sampling
from tugcore.simulation.elastic import record_elastic
from tugcore.simulation.jumps import Jumps, decide, look_up, prepare_jumps
from tugcore.simulation.reference import Trajectory
from tugcore.simulation.simulate import check_events
from tugcore.simulation.springs import new_motors, prepare_springs
from tugcore.simulation.streams import (
    BLOCK,
    Stream,
    check_seed,
    draw_block,
    first_state,
    new_stream,
)
from tugcore.simulation.vectors import wide_vectors

MAX_STORED_EVENTS = 2e7
_PIECE = 16 * BLOCK


def trajectory(cargo: Cargo, duration: float, seed: int = 0, *, burn_in: float = 1e4) -> Trajectory:
    """Store the first trajectory that `simulate` follows with this seed, up to 2×10⁷ events."""
    sampling = Sampling(duration, 1, burn_in)
    check_events(cargo, sampling.total_time, MAX_STORED_EVENTS)
    stream = new_stream(check_seed(seed), 0)
    clock, kept = 0.0, []
    for visited, stays, moves in (_elastic if cargo.is_elastic else _equal)(cargo, stream):
        ends = clock + np.cumsum(stays)
        begins = np.append(clock, ends[:-1])
        wanted = (ends > burn_in) & (begins < sampling.total_time)
        kept.append((visited[wanted], np.maximum(begins[wanted] - burn_in, 0), moves[wanted]))
        if (clock := float(ends[-1])) >= sampling.total_time:
            break
    path, starts, moves = map(np.concatenate, zip(*kept, strict=True))
    time = np.append(starts, duration)
    if cargo.is_elastic:
        # The cargo rests and then leaps, so an event has two entries: before it and after it.
        changes = np.flatnonzero(np.append(True, (moves[:-1] != 0) | (np.diff(path) != 0)))
        position = np.repeat(np.append(0, np.cumsum(moves))[changes], 2)
        time, path = np.repeat(time[[*changes, -1]], 2)[1:-1], np.repeat(path[changes], 2)
    else:
        position = np.append(0, np.cumsum(np.diff(time) * moves))
        path = np.append(path, path[-1])
    n_plus, n_minus = np.divmod(path, cargo.n_minus + 1)
    force = n_plus * cargo.plus.stall_force - n_minus * cargo.minus.stall_force
    return Trajectory(time, position, n_plus, n_minus, force)


def _equal(cargo: Cargo, stream: Stream) -> Iterator[tuple[np.ndarray, ...]]:
    """Without end: states, their stays, and the velocities during them."""
    jumps = prepare_jumps(table := rate_table(cargo), 1.0)
    state, visited, stays = (
        first_state(stream, len(table.velocity)),
        np.empty(_PIECE, np.int64),
        np.empty(_PIECE),
    )
    while True:
        state = _record(jumps, stream, state, visited, stays)
        yield visited, stays, table.velocity[visited]


def _elastic(cargo: Cargo, stream: Stream) -> Iterator[tuple[np.ndarray, ...]]:
    """The same, with the leap that ends each stay."""
    motors = new_motors(springs := prepare_springs(cargo))
    arrays = np.empty(_PIECE, np.int64), np.empty(_PIECE), np.empty(_PIECE)
    while True:
        record_elastic(springs, motors, stream, *arrays)
        yield arrays


@kernel
def _record(
    jumps: Jumps, stream: Stream, state: int, visited: np.ndarray, stays: np.ndarray
) -> int:
    wide_vectors()
    here = np.uint64(state)
    for event in range(len(visited)):
        if event % BLOCK == 0:
            draw_block(stream)
        visited[event], stays[event] = here, stream.waits[event % BLOCK] * jumps.mean_stay[here]
        following = look_up(jumps.cells, here, stream.words[event % BLOCK])
        here = decide(jumps, here, stream.spare) if following == here else following
    return signed(here)

"""Recording a trajectory event by event, for plots and for the plain segmentation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, signed
from tugcore.model.cargo import Cargo
from tugcore.model.checks import SMALLEST, check_seed
from tugcore.model.rates import rate_table
from tugcore.model.sampling import Sampling
from tugcore.model.vectors import wide_vectors
from tugcore.simulation.attachments import UNBOUND
from tugcore.simulation.elastic import record_elastic
from tugcore.simulation.jumps import Jumps, decide, look_up, prepare_jumps
from tugcore.simulation.reference import Trajectory
from tugcore.simulation.simulate import check_events, event_rate
from tugcore.simulation.springs import new_motors, prepare_springs
from tugcore.simulation.streams import (
    BLOCK,
    Stream,
    draw_block,
    first_state,
    new_stream,
)

MAX_STORED_EVENTS = 2e7
_SAFE_SHARE = 0.4  # of those, for a duration and again for a burn-in
_PIECE = 16 * BLOCK


class _Stays(NamedTuple):
    """A stretch of a trajectory, with an entry for each stay."""

    state: np.ndarray
    seconds: np.ndarray
    move: np.ndarray  # the velocity during it, or under elastic sharing the leap that ends it


def trajectory(cargo: Cargo, duration: float, seed: int = 0, *, burn_in: float = 1e4) -> Trajectory:
    """Store the first trajectory that `simulate` follows with this seed, up to 2×10⁷ events.

    Args:
        cargo: any cargo.
        duration: the seconds that are recorded.
        seed: the same seed gives the same trajectory.
        burn_in: the seconds that pass before the recording.

    Returns:
        A `Trajectory`, with each event's `time` (s), `position` (µm), `n_plus`, `n_minus` and
        `stall_force` (pN). Its `segments()` lists the runs and pauses, and `plot()` draws it.

    Example:
        >>> float(trajectory(small_cargo, duration=60).time[-1])
        60.0
    """
    sampling = Sampling(duration, trajectories=1, burn_in=burn_in)
    check_events(cargo, sampling.total_time, MAX_STORED_EVENTS)
    stream = new_stream(check_seed(seed), trajectory=0)
    pieces = (
        _elastic(cargo, stream) if cargo.is_elastic else _equal(cargo, stream, is_unbound=False)
    )
    states, starts, moves = _recorded(pieces, sampling)
    return _path(cargo, states, starts, moves, duration)


def attachment(cargo: Cargo, longest: float, seed: int) -> Trajectory:
    """A cargo from its landing until it lets go, or for the `longest` seconds."""
    check_events(cargo, longest, MAX_STORED_EVENTS)
    stream = new_stream(seed, trajectory=0)
    pieces = _elastic(cargo, stream) if cargo.is_elastic else _equal(cargo, stream, is_unbound=True)
    kept: list[list[np.ndarray]] = []
    clock = 0.0
    for piece in pieces:
        is_unbound = piece.state == UNBOUND
        first = 0 if kept else 1  # the first stay ends with the landing
        stop = np.append(first + np.flatnonzero(is_unbound[first:]), _PIECE)[0]
        kept.append([column[first:stop].copy() for column in piece])
        clock += piece.seconds[first:stop].sum()
        if stop < _PIECE or clock >= longest:
            break
    states, seconds, moves = (np.concatenate(column) for column in zip(*kept, strict=True))
    starts = np.cumsum(seconds) - seconds
    is_in_time = starts < longest
    return _path(
        cargo, states[is_in_time], starts[is_in_time], moves[is_in_time], min(clock, longest)
    )


def _path(
    cargo: Cargo, states: np.ndarray, starts: np.ndarray, moves: np.ndarray, duration: float
) -> Trajectory:
    time = np.append(starts, duration)
    if cargo.is_elastic:
        # The cargo rests and then leaps, so an event has two entries: before it and after it.
        is_new = np.append(True, (moves[:-1] != 0) | (np.diff(states) != 0))
        events = np.flatnonzero(is_new)
        position = np.repeat(np.append(0, np.cumsum(moves))[events], 2)
        time = np.repeat(time[[*events, -1]], 2)[1:-1]
        states = np.repeat(states[events], 2)
    else:
        position = np.append(0, np.cumsum(np.diff(time) * moves))
        states = np.append(states, states[-1])
    n_plus, n_minus = np.divmod(states, cargo.n_minus + 1)
    force = n_plus * cargo.plus.stall_force - n_minus * cargo.minus.stall_force
    return Trajectory(time, position, n_plus, n_minus, force)


def storable_seconds(cargo: Cargo) -> float:
    """A duration, and a burn-in, that `trajectory` surely accepts."""
    return _SAFE_SHARE * MAX_STORED_EVENTS / max(event_rate(cargo), SMALLEST)


def _recorded(pieces: Iterator[_Stays], sampling: Sampling) -> list[np.ndarray]:
    """The state, start and move of each stay after the burn-in."""
    kept = []
    clock = 0.0
    while clock < sampling.total_time:
        piece = next(pieces)
        ends = clock + np.cumsum(piece.seconds)
        begins = np.append(clock, ends[:-1])
        wanted = (ends > sampling.burn_in) & (begins < sampling.total_time)
        starts = np.maximum(begins[wanted] - sampling.burn_in, 0)
        kept.append((piece.state[wanted], starts, piece.move[wanted]))
        clock = float(ends[-1])
    return [np.concatenate(column) for column in zip(*kept, strict=True)]


def _equal(cargo: Cargo, stream: Stream, is_unbound: bool) -> Iterator[_Stays]:
    """Without end, from a random state unless it `is_unbound`. Each piece overwrites the last."""
    table = rate_table(cargo)
    jumps = prepare_jumps(table, frame_rate=1.0)
    state = UNBOUND if is_unbound else first_state(stream, len(table.velocity))
    visited = np.empty(_PIECE, np.int64)
    seconds = np.empty(_PIECE)
    while True:
        state = _record(jumps, stream, state, visited, seconds)
        yield _Stays(visited, seconds, move=table.velocity[visited])


def _elastic(cargo: Cargo, stream: Stream) -> Iterator[_Stays]:
    springs = prepare_springs(cargo)
    motors = new_motors(springs)
    piece = _Stays(
        state=np.empty(_PIECE, np.int64), seconds=np.empty(_PIECE), move=np.empty(_PIECE)
    )
    while True:
        record_elastic(springs, motors, stream, *piece)
        yield piece


@kernel
def _record(
    jumps: Jumps, stream: Stream, state: int, visited: np.ndarray, stays: np.ndarray
) -> int:
    wide_vectors()
    here = np.uint64(state)
    for event in range(len(visited)):
        if event % BLOCK == 0:
            draw_block(stream)
        visited[event] = here
        stays[event] = stream.waits[event % BLOCK] * jumps.mean_stay[here]
        following = look_up(jumps.cells, here, stream.words[event % BLOCK])
        here = decide(jumps, here, stream.spare) if following == here else following
    return signed(here)

"""Recording a trajectory event by event, for plots and for the plain segmentation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, signed
from tugcore.model.cargo import TEAMS, Cargo, check_cargo, species_on, switches
from tugcore.model.checks import SMALLEST, check_seed
from tugcore.model.landing import counts_before_landing, rates_into_states
from tugcore.model.motor import Motor
from tugcore.model.rates import RateTable, rate_table
from tugcore.model.sampling import Sampling
from tugcore.model.states import check_simulable
from tugcore.model.switching import BOUND, FREE
from tugcore.model.vectors import wide_vectors
from tugcore.simulation.elastic import record_elastic
from tugcore.simulation.jumps import Jumps, decide, look_up, prepare_jumps
from tugcore.simulation.reference import Trajectory
from tugcore.simulation.sampled import settled_motors
from tugcore.simulation.simulate import check_events, event_rate
from tugcore.simulation.springs import Motors, Springs, new_motors, prepare_springs, prepare_to_land
from tugcore.simulation.starts import burn_in_for, drawn_state, start_random, starting_state
from tugcore.simulation.streams import (
    BLOCK,
    Stream,
    draw_block,
    new_stream,
)

MAX_STORED_EVENTS = 2e7
_SAFE_SHARE = 0.4  # of those, for a duration and again for a burn-in
_PIECE = 16 * BLOCK


class _Stays(NamedTuple):
    """A stretch of a trajectory, with an entry for each stay."""

    counts: np.ndarray  # by species and motor state
    seconds: np.ndarray
    move: np.ndarray  # the velocity during it, or under elastic sharing the leap that ends it


def trajectory(cargo: Cargo, duration: float, seed: int = 0, *, burn_in: float = 1e4) -> Trajectory:
    """Store the first trajectory that `simulate` follows with this seed, up to 2×10⁷ events.

    Args:
        cargo: any cargo that `simulate` takes.
        duration: the seconds that are recorded.
        seed: the same seed gives the same trajectory.
        burn_in: the seconds that pass before the recording.

    Returns:
        A `Trajectory`, with each event's `time` (s), `position` (µm), `n_plus`, `n_minus` and
        `stall_force` (pN), and how many of each species are `bound`. Its `segments()` lists the
        runs and pauses, and `plot()` draws it.

    Example:
        >>> float(trajectory(small_cargo, duration=60).time[-1])
        60.0
    """
    check_cargo(cargo)
    check_simulable(cargo)
    sampling = Sampling(duration, trajectories=1, burn_in=burn_in)
    sampling = replace(sampling, burn_in=burn_in_for(cargo, sampling.burn_in))
    check_events(cargo, sampling.total_time, MAX_STORED_EVENTS)
    stream = new_stream(check_seed(seed), trajectory=0)
    if cargo.is_elastic:
        springs = prepare_springs(cargo)
        motors = settled_motors(cargo, springs, start_random(seed, trajectory=0))
        pieces = _elastic(springs, motors, stream)
    else:
        pieces = _equal(rate_table(cargo), starting_state(cargo, stream), stream)
    counts, starts, moves = _recorded(pieces, sampling)
    return _path(cargo, counts, starts, moves, duration)


def attachment(cargo: Cargo, longest: float, seed: int) -> Trajectory:
    """A cargo from its landing until it lets go, or for the `longest` seconds."""
    check_events(cargo, longest, MAX_STORED_EVENTS)
    stream = new_stream(seed, trajectory=0)
    kept: list[list[np.ndarray]] = []
    clock = 0.0
    for piece in _from_landing(cargo, stream, seed):
        is_unbound = piece.counts[:, :, BOUND].sum(axis=1) == 0
        first = 0 if kept else int(is_unbound[0])  # such a stay ends with the landing
        stop = np.append(first + np.flatnonzero(is_unbound[first:]), _PIECE)[0]
        kept.append([column[first:stop].copy() for column in piece])
        clock += piece.seconds[first:stop].sum()
        if stop < _PIECE or clock >= longest:
            break
    counts, seconds, moves = (np.concatenate(column) for column in zip(*kept, strict=True))
    starts = np.cumsum(seconds) - seconds
    is_in_time = starts < longest
    return _path(
        cargo, counts[is_in_time], starts[is_in_time], moves[is_in_time], min(clock, longest)
    )


def _from_landing(cargo: Cargo, stream: Stream, seed: int) -> Iterator[_Stays]:
    """It has landed by the end of its first stay."""
    if cargo.is_elastic:
        springs = prepare_springs(cargo)
        motors = new_motors(springs)
        (counts,) = counts_before_landing(cargo, 1, start_random(seed, trajectory=0))
        prepare_to_land(springs, motors, counts)
        return _elastic(springs, motors, stream)
    table = rate_table(cargo)
    state = drawn_state(rates_into_states(cargo, table.space), stream) if switches(cargo) else 0
    return _equal(table, state, stream)


def _path(
    cargo: Cargo, counts: np.ndarray, starts: np.ndarray, moves: np.ndarray, duration: float
) -> Trajectory:
    time = np.append(starts, duration)
    if cargo.is_elastic:
        # The cargo rests and then leaps, so an event has two entries: before it and after it.
        is_changed = (counts[1:] != counts[:-1]).any(axis=(1, 2))
        events = np.flatnonzero(np.append(True, (moves[:-1] != 0) | is_changed))
        position = np.repeat(np.append(0, np.cumsum(moves))[events], 2)
        time = np.repeat(time[[*events, -1]], 2)[1:-1]
        counts = np.repeat(counts[events], 2, axis=0)
    else:
        position = np.append(0, np.cumsum(np.diff(time) * moves))
        counts = np.concatenate([counts, counts[-1:]])

    teams = {team: np.zeros(len(time), int) for team in TEAMS}
    force = np.zeros(len(time))
    bound = {}
    off = {}
    for place, (name, each) in enumerate(cargo.species.items()):
        bound[name] = counts[:, place, BOUND]
        off[name] = each.number - bound[name] - counts[:, place, FREE]
        if each.direction and isinstance(each.motor, Motor):
            teams[each.direction] += bound[name]
            force += bound[name] * (each.sign * each.motor.stall_force)
    signs = {name: each.sign for name, each in species_on(cargo).items()}
    return Trajectory(time, position, teams["plus"], teams["minus"], force, bound, off, signs)


def storable_seconds(cargo: Cargo) -> float:
    """A duration, and a burn-in, that `trajectory` surely accepts."""
    return _SAFE_SHARE * MAX_STORED_EVENTS / max(event_rate(cargo), SMALLEST)


def _recorded(pieces: Iterator[_Stays], sampling: Sampling) -> list[np.ndarray]:
    """The counts, start and move of each stay after the burn-in."""
    kept = []
    clock = 0.0
    while clock < sampling.total_time:
        piece = next(pieces)
        ends = clock + np.cumsum(piece.seconds)
        begins = np.append(clock, ends[:-1])
        first = np.searchsorted(ends, sampling.burn_in, side="right")
        wanted = np.arange(first, np.searchsorted(begins, sampling.total_time))
        starts = np.maximum(begins[wanted] - sampling.burn_in, 0)
        kept.append((piece.counts[wanted], starts, piece.move[wanted]))
        clock = float(ends[-1])
    return [np.concatenate(column) for column in zip(*kept, strict=True)]


def _equal(table: RateTable, state: int, stream: Stream) -> Iterator[_Stays]:
    """Without end, from this state. Each piece overwrites the last."""
    jumps = prepare_jumps(table, frame_rate=1.0)
    visited = np.empty(_PIECE, np.int64)
    seconds = np.empty(_PIECE)
    while True:
        state = _record(jumps, stream, state, visited, seconds)
        yield _Stays(table.space.counts.take(visited, axis=0), seconds, table.velocity[visited])


def _elastic(springs: Springs, motors: Motors, stream: Stream) -> Iterator[_Stays]:
    counts = np.empty((_PIECE, *motors.counts.shape), motors.counts.dtype)
    piece = _Stays(counts, seconds=np.empty(_PIECE), move=np.empty(_PIECE))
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

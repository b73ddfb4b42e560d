"""The fused kernel: draw, walk, film and tally, a block at a time, in constant memory."""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, signed, small_step
from tugcore.model.camera import Cutoffs
from tugcore.model.vectors import wide_vectors
from tugcore.simulation.attachments import LANDED, LANDED_AT
from tugcore.simulation.frames import Film, find_cuts, read_mark
from tugcore.simulation.jumps import Jumps
from tugcore.simulation.segments import (
    DISPLACEMENT,
    EVENTS,
    START,
    START_IMPULSE,
    START_POSITION,
    Tally,
    tally_segments,
)
from tugcore.simulation.streams import BLOCK, Stream, draw_block
from tugcore.simulation.walk import EVENT, STATE, Walker, tally_states, walk
from tugcore.simulation.windows import OPENED, OPENED_AT, tally_windows

_BLOCKS_A_CALL = 10_000_000 // BLOCK


class Tracker(NamedTuple):
    """All that one trajectory carries from block to block."""

    stream: Stream
    walker: Walker
    film: Film
    segment: np.ndarray
    window: np.ndarray


@kernel
def advance(
    jumps: Jumps, limits: Cutoffs, tracker: Tracker, schedule: np.ndarray, tallies: Tally
) -> None:
    """For each row (frames, batch), simulate so many more frames into that batch of `tallies`.

    Compiled code cannot be interrupted. So this returns within about a tenth of a second, and
    leaves in `schedule` the frames that are still to do.
    """
    wide_vectors()
    blocks = 0
    for k in range(len(schedule)):
        frames = float(schedule[k, 0])
        tally = batch_of(tallies, schedule[k, 1])
        while frames > 0 and blocks < _BLOCKS_A_CALL:
            frames -= _one_block(jumps, limits, tracker, frames, tally)
            blocks += 1
        schedule[k, 0] = frames


@kernel
def batch_of(tallies: Tally, batch: int) -> Tally:
    return Tally(
        tallies.totals[batch],
        tallies.sizes[batch],
        tallies.bins_per_um[batch],
        tallies.velocities[batch],
        tallies.occupancy[batch],
        tallies.travel[batch],
        tallies.unbound[batch],
        tallies.attachments[batch],
    )


@small_step
def _one_block(
    jumps: Jumps, limits: Cutoffs, tracker: Tracker, until: float, tally: Tally
) -> float:
    """Return the frames that it took."""
    stream = tracker.stream
    walker = tracker.walker
    if walker.cursor[EVENT] == BLOCK:
        draw_block(stream)
        walker.cursor[EVENT] = 0
    first_event = signed(walker.cursor[EVENT])
    count, interrupted = walk(jumps, stream, walker, until, tally.unbound, tally.attachments)
    tally.travel[EVENTS] += signed(walker.cursor[EVENT]) - first_event
    if len(tally.occupancy):
        tally_states(jumps, stream, walker, first_event, tally.occupancy)
        tally.occupancy[jumps.totals[walker.cursor[STATE]], 0] += interrupted
    return tally_block(limits, tracker, count, tally)


@small_step
def tally_block(limits: Cutoffs, tracker: Tracker, count: int, tally: Tally) -> float:
    """Film and tally the `count` stays that a walk noted. Return the frames that they took."""
    stays = tracker.walker.stays
    film = tracker.film
    cuts = find_cuts(stays, count, limits.still_step, film)
    tally_segments(stays, film, cuts, limits, tracker.segment, tally)
    if len(tally.velocities):
        tally_windows(stays, count, film, tracker.window, tally.velocities)
    elapsed, moved = _move_origin(tracker, count)
    tally.travel[DISPLACEMENT] += moved
    return elapsed


@small_step
def _move_origin(tracker: Tracker, count: int) -> tuple[float, float]:
    """Count from the latest frame, so that numbers stay small and rounding does not build up."""
    now = tracker.walker.now
    segment = tracker.segment
    window = tracker.window
    kinds = tracker.film.kinds
    kind, time, position, impulse = read_mark(tracker.walker.stays, kinds, np.uint64(2 * count))
    kinds[0] = kind
    now[0] -= time
    now[1] -= position
    now[2] -= impulse
    segment[START] -= time
    segment[START_POSITION] -= position
    segment[START_IMPULSE] -= impulse
    tracker.walker.attachment[LANDED] -= time
    tracker.walker.attachment[LANDED_AT] -= position
    window[OPENED] -= time
    window[OPENED_AT] -= position
    return time, position

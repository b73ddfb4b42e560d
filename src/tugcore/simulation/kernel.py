"""The fused kernel: draw, walk, film and tally, a block at a time, in constant memory."""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, signed, step, wide_vectors
from tugcore.model.camera import Cutoffs
from tugcore.simulation.frames import LAST, Film, find_cuts, read_mark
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
    """For each row (frames, batch), simulate so many more frames into that batch of `tallies`."""
    wide_vectors()
    for k in range(len(schedule)):
        batch = schedule[k, 1]
        tally = Tally(
            tallies.totals[batch],
            tallies.sizes[batch],
            tallies.bins_per_um[batch],
            tallies.velocities[batch],
            tallies.occupancy[batch],
            tallies.travel[batch],
        )
        _advance(jumps, limits, tracker, float(schedule[k, 0]), tally)


@step
def _advance(jumps: Jumps, limits: Cutoffs, tracker: Tracker, frames: float, tally: Tally) -> None:
    wide_vectors()
    stream, walker, film = tracker.stream, tracker.walker, tracker.film
    while frames > 0:
        if walker.cursor[EVENT] == BLOCK:
            draw_block(stream)
            walker.cursor[EVENT] = 0
        first_event = signed(walker.cursor[EVENT])
        count, interrupted = walk(jumps, stream, walker, frames)
        tally.travel[EVENTS] += signed(walker.cursor[EVENT]) - first_event
        if len(tally.occupancy):
            tally_states(jumps, stream, walker, first_event, tally.occupancy)
            tally.occupancy[walker.cursor[STATE], 0] += interrupted
        cuts = find_cuts(walker.stays, count, limits.still_step, film)
        tally_segments(walker.stays, film, cuts, limits, tracker.segment, tally)
        if len(tally.velocities):
            tally_windows(walker.stays, count, film, tracker.window, tally.velocities)
        elapsed, moved = _move_origin(tracker, count)
        frames -= elapsed
        tally.travel[DISPLACEMENT] += moved


@step
def _move_origin(tracker: Tracker, count: int) -> tuple[float, float]:
    """Count from the latest frame, so that numbers stay small and rounding does not build up."""
    now, segment, window = tracker.walker.now, tracker.segment, tracker.window
    kinds = tracker.film.kinds
    kind, time, position, impulse = read_mark(tracker.walker.stays, kinds, np.uint64(2 * count))
    kinds[LAST] = kind
    now[0] -= time
    now[1] -= position
    now[2] -= impulse
    segment[START] -= time
    segment[START_POSITION] -= position
    segment[START_IMPULSE] -= impulse
    window[OPENED] -= time
    window[OPENED_AT] -= position
    return time, position

"""The Gillespie walk through one block of random numbers (J Comput Phys 22:403, 1976).

Indices are unsigned throughout, which spares numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import signed, small_step, step
from tugcore.model.vectors import aligned_zeros
from tugcore.simulation.attachments import (
    LANDINGS,
    UNBOUND_FRAMES,
    UNBOUND_MOVE,
    detach,
    land,
    new_attachment,
)
from tugcore.simulation.jumps import Jumps, decide, look_up
from tugcore.simulation.streams import BLOCK, Stream

_U = np.uint64
# Not a power of two, so that the rows do not compete for the same cache lines.
ROW = BLOCK + 24
# Where the rows of Walker.stays begin: when a stay ends, the position and the time integral of
# the stall force by then, and the velocity and the stall force during it.
TIME, POSITION, IMPULSE, STEP, FORCE = (_U(row * ROW) for row in range(5))
# Entries of Walker.cursor.
STATE, EVENT = range(2)
Now = tuple[float, float, float]  # time, position, impulse


class Walker(NamedTuple):
    """Where a trajectory stands. Time, position and impulse count from the latest frame."""

    cursor: np.ndarray  # the state, and the next unused event of the block
    now: np.ndarray  # time, position, impulse
    stays: np.ndarray  # from column 1 on, the stays during which a frame is taken; column 0 is 0
    path: np.ndarray  # the state that each event of the block left; may be empty
    attachment: np.ndarray  # the open one


def new_walker(state: int, keeps_path: bool) -> Walker:
    cursor = np.array([state, BLOCK], np.uint64)
    path = np.zeros(BLOCK if keeps_path else 0, np.uint16)
    return Walker(cursor, np.zeros(3), aligned_zeros(5 * ROW), path, new_attachment())


@step
def walk(
    jumps: Jumps,
    stream: Stream,
    walker: Walker,
    until: float,
    unbound: np.ndarray,
    histograms: np.ndarray,
) -> tuple[int, float]:
    """Go on to the end of the block, or to frame `until`, which interrupts a stay.

    Stays without a bound motor go into `unbound`, and the attachments between into `histograms`.

    Return the number of stays noted, and the frames spent in the interrupted one.
    """
    state = walker.cursor[STATE]
    event = walker.cursor[EVENT]
    stays = walker.stays
    now = (walker.now[0], walker.now[1], walker.now[2])
    column = _U(1)
    interrupted = 0.0
    while event < _U(BLOCK):
        state, event, column, now, undecided = _follow_cells(
            jumps, stream, walker, state, event, column, now, until
        )
        if undecided:
            state = decide(jumps, state, stream.spare)
            continue
        if event == _U(BLOCK):
            break
        stay = stream.waits[event] * jumps.mean_stay[state]
        time = now[0] + stay
        if jumps.is_unbound[state]:
            detach(walker.attachment, now[0], now[1], histograms)
            frames = min(stay, until - now[0])
            unbound[UNBOUND_FRAMES] += frames
            unbound[UNBOUND_MOVE] += frames * jumps.velocity[state]
        if time < until:  # so the cargo is unbound, and now lands, or a motor switches
            is_filmed = int(time) > int(now[0])
            now = _note(stays, column, jumps, state, stay, time, now)
            column += _U(is_filmed)
            if len(walker.path):
                walker.path[event] = state
            following = look_up(jumps.cells, state, stream.words[event])
            state = decide(jumps, state, stream.spare) if following == state else following
            event += _U(1)
            if not jumps.is_unbound[state]:
                land(walker.attachment, now[0], now[1])
                unbound[LANDINGS] += 1
        else:
            interrupted = until - now[0]
            left = stream.waits[event] - interrupted / jumps.mean_stay[state]
            stream.waits[event] = max(left, 0.0)
            now = _note(stays, column, jumps, state, interrupted, until, now)
            column += _U(1)
            break
    walker.cursor[STATE] = state
    walker.cursor[EVENT] = event
    walker.now[0], walker.now[1], walker.now[2] = now
    return int(column) - 1, interrupted


@step
def _follow_cells(
    jumps: Jumps,
    stream: Stream,
    walker: Walker,
    state: np.uint64,
    event: np.uint64,
    column: np.uint64,
    now: Now,
    until: float,
) -> tuple[np.uint64, np.uint64, np.uint64, Now, bool]:
    """The innermost loop. It hands everything rare back to `walk`, and so stays in registers."""
    frame = _U(int(now[0]))
    while event < _U(BLOCK):
        stay = stream.waits[event] * jumps.loop_stay[state]
        time = now[0] + stay
        if time >= until:
            break
        following = look_up(jumps.cells, state, stream.words[event])
        # A stay within one frame is invisible to the camera, and the next one overwrites it.
        now = _note(walker.stays, column, jumps, state, stay, time, now)
        column += _U(_U(int(time)) > frame)
        frame = _U(int(time))
        if len(walker.path):
            walker.path[event] = state
        event += _U(1)
        if following == state:
            return state, event, column, now, True
        state = following
    return state, event, column, now, False


@small_step
def _note(
    stays: np.ndarray,
    column: np.uint64,
    jumps: Jumps,
    state: np.uint64,
    stay: float,
    time: float,
    before: Now,
) -> Now:
    velocity = jumps.velocity[state]
    force = jumps.stall_force[state]
    position = before[1] + stay * velocity
    impulse = before[2] + stay * force
    stays[TIME + column] = time
    stays[POSITION + column] = position
    stays[IMPULSE + column] = impulse
    stays[STEP + column] = velocity
    stays[FORCE + column] = force
    return time, position, impulse


@step
def tally_states(
    jumps: Jumps, stream: Stream, walker: Walker, first_event: int, occupancy: np.ndarray
) -> None:
    """Add the stays that ended since `first_event` to the frames and departures of their totals."""
    last = signed(walker.cursor[EVENT]) - 1
    for event in range(first_event, last + 1):
        state = walker.path[event]
        following = signed(walker.cursor[STATE]) if event == last else walker.path[event + 1]
        totals = jumps.totals[state]
        occupancy[totals, 0] += stream.waits[event] * jumps.mean_stay[state]
        occupancy[totals, 1] += jumps.totals[following] != totals


@step
def position_at(stays: np.ndarray, column: np.uint64, frame: float) -> float:
    """The position at a frame that is taken during the given stay."""
    return stays[POSITION + column] - stays[STEP + column] * (stays[TIME + column] - frame)


@step
def impulse_at(stays: np.ndarray, column: np.uint64, frame: float) -> float:
    return stays[IMPULSE + column] - stays[FORCE + column] * (stays[TIME + column] - frame)


@step
def last_frame(stays: np.ndarray, column: np.uint64) -> float:
    return np.floor(stays[TIME + column])

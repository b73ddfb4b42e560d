"""The kernel of elastic load sharing. It has its own walk, and shares the camera and the tally."""

from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, signed, small_step, step
from tugcore.model.camera import Cutoffs
from tugcore.model.rows import NUMBER, SIGN
from tugcore.model.switching import BOUND
from tugcore.model.vectors import wide_vectors
from tugcore.simulation.attachments import LANDINGS, UNBOUND_FRAMES, detach, land
from tugcore.simulation.kernel import Tracker, batch_of, tally_block
from tugcore.simulation.segments import EVENTS, Tally
from tugcore.simulation.springs import CANDIDATES, HEADS, STALL_FORCE, Motors, Springs, try_event
from tugcore.simulation.streams import BLOCK, Stream, draw_block, uniform
from tugcore.simulation.walk import EVENT, FORCE, IMPULSE, POSITION, TIME

_U = np.uint64
_BLOCKS_A_WALK = 32  # of random numbers, however few frames they reach
_WALKS_A_CALL = 1000  # over the number of motors, which each candidate visits


class Elastic(NamedTuple):
    springs: Springs
    motors: Motors
    frame_rate: float


@kernel
def advance_elastic(
    model: Elastic, limits: Cutoffs, tracker: Tracker, schedule: np.ndarray, tallies: Tally
) -> None:
    """As `advance`. A candidate takes two words: one for its wait, and one to decide it."""
    wide_vectors()
    walks_left = _WALKS_A_CALL // len(model.motors.heads) + 1
    for k in range(len(schedule)):
        frames = float(schedule[k, 0])
        tally = batch_of(tallies, schedule[k, 1])
        while frames > 0 and walks_left > 0:
            frames -= tally_block(limits, tracker, _walk(model, tracker, frames, tally), tally)
            walks_left -= 1
        schedule[k, 0] = frames


@step
def _walk(model: Elastic, tracker: Tracker, until: float, tally: Tally) -> int:
    """Note up to a block of the stays in which a frame is taken. The cargo rests in each."""
    wide_vectors()
    springs = model.springs
    totals = model.motors.totals
    stream = tracker.stream
    walker = tracker.walker
    time = walker.now[0]
    position = walker.now[1]
    impulse = walker.now[2]
    stays = walker.stays
    event = walker.cursor[EVENT]
    count = 0
    acted = 0
    blocks = 0
    next_frame = np.floor(time) + 1
    while count < BLOCK and time < until:
        if event == BLOCK:
            if blocks == _BLOCKS_A_WALK:
                break
            blocks += 1
            draw_block(stream)
            event = _U(0)
        mean = model.frame_rate / totals[CANDIDATES]
        force = totals[STALL_FORCE]
        stay = stream.waits[event] * mean
        state = _teams(springs, model.motors) if len(tally.occupancy) else 0
        is_cut_short = time + stay >= until
        if is_cut_short:
            stream.waits[event] = (time + stay - until) / mean
            stay = until - time
        time = until if is_cut_short else time + stay
        impulse += stay * force
        column = _U(count + 1)  # as in `walk`, a stay without a frame is overwritten
        stays[TIME + column] = time
        stays[POSITION + column] = position
        stays[IMPULSE + column] = impulse
        stays[FORCE + column] = force
        count += time >= next_frame
        next_frame = np.floor(time) + 1
        was_unbound = _is_unbound(totals)
        if was_unbound:
            tally.unbound[UNBOUND_FRAMES] += stay
        if not is_cut_short:
            did_act, move = try_event(springs, model.motors, uniform(stream.words[event + _U(1)]))
            if was_unbound and not _is_unbound(totals):
                land(walker.attachment, time, position)
                tally.unbound[LANDINGS] += 1
            elif _is_unbound(totals):
                detach(walker.attachment, time, position, tally.attachments)
            position += move
            acted += did_act
            event += _U(2)
        if len(tally.occupancy):
            tally.occupancy[state, 0] += stay
            tally.occupancy[state, 1] += state != _teams(springs, model.motors)
    walker.now[0] = time
    walker.now[1] = position
    walker.now[2] = impulse
    walker.cursor[EVENT] = event
    tally.travel[EVENTS] += acted
    return count


@small_step
def _is_unbound(totals: np.ndarray) -> bool:
    return bool(totals[HEADS] == 0)


@small_step
def _teams(springs: Springs, motors: Motors) -> int:
    """n₊·(N₋ + 1) + n₋."""
    species = springs.physics.species
    n_plus = n_minus = 0
    width = 1
    for kind in range(len(species)):
        if species[kind, SIGN] > 0:
            n_plus += motors.counts[kind, BOUND]
        elif species[kind, SIGN] < 0:
            n_minus += motors.counts[kind, BOUND]
            width += signed(species[kind, NUMBER])
    return n_plus * width + n_minus


@kernel
def record_elastic(
    springs: Springs,
    motors: Motors,
    stream: Stream,
    counts: np.ndarray,
    stays: np.ndarray,
    moves: np.ndarray,
) -> None:
    """For each candidate: the motors' counts before it, the wait, and the cargo's move."""
    wide_vectors()
    for k in range(len(stays)):
        event = 2 * k % BLOCK
        if event == 0:
            draw_block(stream)
        for kind in range(counts.shape[1]):
            for state in range(counts.shape[2]):
                counts[k, kind, state] = motors.counts[kind, state]
        stays[k] = stream.waits[event] / motors.totals[CANDIDATES]
        moves[k] = try_event(springs, motors, uniform(stream.words[event + 1]))[1]

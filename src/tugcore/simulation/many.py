"""Many short simulations in one compiled call. Each gives just what `simulate` would.

Only where motors switch slowly is one trajectory exchanged for many, which keeps its errors right.
"""

from collections.abc import Sequence

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.exact.points import STEADY_ONLY, solve_points
from tugcore.model.balance import laws_on, physics_in
from tugcore.model.camera import Camera, Cutoffs
from tugcore.model.cargo import Cargo
from tugcore.model.laws import Laws
from tugcore.model.rates import table_of
from tugcore.model.rows import cargo_from_row
from tugcore.model.sampling import Sampling, with_independent_batches
from tugcore.model.states import (
    MAX_SOLVED_STATES,
    Layout,
    StateSpace,
    by_layout,
    state_count,
    state_space,
)
from tugcore.simulation.estimates import ESTIMATED, estimates_of_many
from tugcore.simulation.frames import NOT_STARTED, STILL, new_film
from tugcore.simulation.jumps import cells_for, jumps_of
from tugcore.simulation.kernel import Tracker, advance
from tugcore.simulation.segments import LAST_RUN, Tally, new_segment
from tugcore.simulation.simulate import (
    empty_tallies,
    event_rate,
    frames_by_batch,
    schedules_of,
    simulate,
)
from tugcore.simulation.streams import BLOCK, first_state, new_stream, reseed, seed_words
from tugcore.simulation.walk import EVENT, STATE, new_walker
from tugcore.simulation.windows import new_window

_EVENTS_A_CALL = 2e7  # compiled code cannot be interrupted; a longer simulation is made alone
_TRAJECTORIES_A_CALL = 100  # so that their tallies stay in the processor's cache


def event_rates(base: Cargo, rows: np.ndarray) -> np.ndarray:
    """`event_rate` for each row."""
    rates = np.empty(len(rows))
    for layout, places in by_layout(rows):
        if base.is_elastic or state_count(layout) > MAX_SOLVED_STATES:
            rates[places] = [event_rate(cargo_from_row(base, row)) for row in rows[places]]
        else:
            rates[places] = solve_points(base, rows[places], STEADY_ONLY)["event_rate"]
    return rates


def simulate_many(
    base: Cargo,
    rows: np.ndarray,
    samplings: Sequence[Sampling],
    seeds: Sequence[int],
    camera: Camera,
) -> np.ndarray:
    """By row and ESTIMATED, the value, the standard error and the samples.

    The rows are valid cargos with the laws of `base`. Each has a sampling that passes its limits,
    all with as many trajectories.
    """
    found = np.empty((len(rows), len(ESTIMATED), 3))
    events = event_rates(base, rows) * [each.total_time for each in samplings]
    trajectories = np.array([each.trajectories for each in samplings])
    for layout, alike in by_layout(rows):
        needs_a_start = base.is_elastic or any(group.switches for group in layout)
        is_alone = (events[alike] > _EVENTS_A_CALL) | needs_a_start
        for place in alike[is_alone].tolist():
            cargo = cargo_from_row(base, rows[place])
            sampling = with_independent_batches(cargo, samplings[place], camera)
            alone = simulate(cargo, seed=seeds[place], camera=camera, **vars(sampling))
            found[place] = list(alone.estimates().values())

        places = alike[~is_alone]
        load = np.maximum(events / _EVENTS_A_CALL, trajectories / _TRAJECTORIES_A_CALL)[places]
        calls = np.cumsum(load).astype(int)
        for own in (places[calls == call].tolist() for call in np.unique(calls)):
            own_samplings = [samplings[k] for k in own]
            own_seeds = [seeds[k] for k in own]
            found[own] = _together(base, layout, rows[own], own_samplings, own_seeds, camera)
    return found


def _together(
    base: Cargo,
    layout: Layout,
    rows: np.ndarray,
    samplings: Sequence[Sampling],
    seeds: Sequence[int],
    camera: Camera,
) -> np.ndarray:
    rate = camera.frame_rate
    trajectories = samplings[0].trajectories
    seconds = np.array([(each.duration, each.burn_in) for each in samplings])
    recorded, burn_in = np.rint(seconds * rate).astype(np.int64).T
    schedules = schedules_of(recorded, burn_in, trajectories)
    frames = frames_by_batch(schedules, trajectories)
    batches = schedules[0, :, :, 0].size
    schedules[..., 1] += batches * np.arange(len(rows))[:, None, None]
    tallies = empty_tallies(batches * len(rows))

    words = np.array([[seed_words(seed, each) for each in range(trajectories)] for seed in seeds])
    tracker = Tracker(
        new_stream(0, 0), new_walker(0, False), new_film(), new_segment(), new_window(1, rate)
    )
    cells = cells_for(state_count(layout))
    laws = laws_on(base)
    space = state_space(layout)
    _simulate_rows(
        rows, laws, space, rate, camera.cutoffs(), words, schedules, cells, tracker, tallies
    )

    by_cargo = [each.reshape(len(rows), batches, *each.shape[1:]) for each in tallies]
    return estimates_of_many(
        Tally(*(each[:, : frames.shape[1]] for each in by_cargo)), frames, rate
    )


@kernel
def _simulate_rows(
    rows: np.ndarray,
    laws: Laws,
    space: StateSpace,
    frame_rate: float,
    limits: Cutoffs,
    words: np.ndarray,
    schedules: np.ndarray,
    cells: np.ndarray,
    tracker: Tracker,
    tallies: Tally,
) -> None:
    for point in range(len(rows)):
        jumps = jumps_of(table_of(physics_in(rows[point], laws), space), frame_rate, cells)
        for trajectory in range(words.shape[1]):
            reseed(tracker.stream, words[point, trajectory])
            _restart(tracker, first_state(tracker.stream, len(jumps.velocity)))
            to_do = schedules[point, trajectory % schedules.shape[1]].copy()
            while to_do[-1, 0]:
                advance(jumps, limits, tracker, to_do, tallies)


@small_step
def _restart(tracker: Tracker, state: int) -> None:
    """All that a tracker without histograms carries from block to block."""
    tracker.walker.cursor[STATE] = state
    tracker.walker.cursor[EVENT] = BLOCK
    for entry in range(len(tracker.walker.now)):
        tracker.walker.now[entry] = 0.0
    for entry in range(len(tracker.segment)):
        tracker.segment[entry] = STILL if entry == LAST_RUN else 0.0
    tracker.film.kinds[0] = NOT_STARTED

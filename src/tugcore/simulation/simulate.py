"""Simulating a cargo: checks, independent trajectories on several threads, and their batches."""

import math
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from tugcore.errors import InputError
from tugcore.exact.steady import solve
from tugcore.model.camera import Camera, camera_or_default
from tugcore.model.cargo import Cargo, check_cargo
from tugcore.model.checks import check_seed, instance, positive, whole
from tugcore.model.motor import Motor
from tugcore.model.rates import rate_table
from tugcore.model.sampling import (
    BATCHES,
    MAX_EVENTS,
    Sampling,
    are_batches_too_short,
    check_frames,
    event_rate_bound,
    slow_switching_warning,
)
from tugcore.model.states import can_be_solved, check_simulable
from tugcore.simulation import attachments
from tugcore.simulation.elastic import Elastic, advance_elastic
from tugcore.simulation.frames import new_film
from tugcore.simulation.jumps import Jumps, prepare_jumps
from tugcore.simulation.kernel import Tracker, advance
from tugcore.simulation.result import Bins, Simulation
from tugcore.simulation.sampled import settled_motors
from tugcore.simulation.segments import COLUMNS, LABELS, Tally, new_segment
from tugcore.simulation.springs import prepare_springs
from tugcore.simulation.starts import burn_in_for, start_random, starting_state
from tugcore.simulation.streams import new_stream
from tugcore.simulation.walk import new_walker
from tugcore.simulation.windows import new_window

_VELOCITY_BINS = 101
_SPARE_BINS = 5  # on either side of the fastest state
_MAX_WORKERS = 4096


def simulate(
    cargo: Cargo,
    duration: float,
    seed: int = 0,
    *,
    trajectories: int = 1,
    burn_in: float = 1e4,
    camera: Camera | None = None,
    histograms: bool = False,
    velocity_window: float = 0.16,
    length_bin: float = 0.01,
    occupancy: bool = False,
    workers: int = 1,
    progress: Callable[[float], None] | None = None,
) -> Simulation:
    """Simulate a cargo exactly, film it, and cut the film into runs and pauses.

    Args:
        cargo: any cargo; under equal sharing, one of up to 65,536 states.
        duration: the seconds that are recorded in each trajectory.
        seed: the result depends on it and never on `workers`.
        trajectories: the number of independent trajectories.
        burn_in: the seconds that pass before each recording.
        camera: the frame rate and the cut-offs; the paper's by default.
        histograms: also count run lengths, pause times, velocities and attachments.
        velocity_window: seconds over which each velocity is measured, rounded to whole frames.
        length_bin: the width of the run-length bins, µm.
        occupancy: also record the time spent in each state.
        workers: threads that share the trajectories.
        progress: called now and then with the fraction done.

    Returns:
        A `Simulation`, with a `summary()` and `plot()`, and if they were asked for, each
        `histogram(name)` and the `occupancy()`.

    Warns:
        If motors switch so slowly that few trajectories give too small standard errors.

    Example:
        >>> summary = simulate(small_cargo, duration=1e5, seed=1).summary()
        >>> bool(abs(summary.at["net_velocity", "value"]) < 0.02)
        True
    """
    camera = camera_or_default(camera)
    instance("progress", progress, Callable | None, "a function")
    check_cargo(cargo)
    check_simulable(cargo)
    sampling = Sampling(duration, trajectories, burn_in)
    sampling = replace(sampling, burn_in=burn_in_for(cargo, sampling.burn_in))
    check_frames(sampling, camera)
    check_events(cargo, sampling.total_time, MAX_EVENTS)
    if are_batches_too_short(cargo, sampling):
        warnings.warn(slow_switching_warning(cargo), stacklevel=2)
    bins = _bins(cargo, camera, velocity_window, length_bin) if histograms else None
    job = _Job(
        cargo, camera, sampling, check_seed(seed), bins=bins, occupancy=occupancy, progress=progress
    )
    with ThreadPoolExecutor(whole("workers", workers, lowest=1, highest=_MAX_WORKERS)) as pool:
        run_each = pool.map if workers > 1 else map
        try:
            list(run_each(job.run, range(job.owners)))
        finally:
            job.stop()  # on Ctrl-C, the other threads end too
    return Simulation(job.recorded(), job.frames, camera, bins, cargo.team_sizes[1] + 1)


def event_rate(cargo: Cargo) -> float:
    """Events a second: exact where its steady state can be solved, and else a rough guess."""
    return solve(cargo).event_rate if can_be_solved(cargo) else event_rate_bound(cargo) / 2


def check_events(cargo: Cargo, seconds: float, limit: float) -> None:
    if event_rate_bound(cargo) * seconds <= limit:
        return
    expected = event_rate(cargo) * seconds
    if expected > limit:
        raise InputError(
            f"about {expected:.1e} events are expected, past the limit of {limit:.1e}; "
            "shorten the duration or lower the rates"
        )


def _bins(cargo: Cargo, camera: Camera, velocity_window: float, length_bin: float) -> Bins:
    window = max(1, round(positive("velocity_window", velocity_window) * camera.frame_rate))
    bins_a_side = (
        _VELOCITY_BINS // 2 - _SPARE_BINS
    )  # so the fastest state is in the middle of a bin
    if cargo.is_elastic:
        # Whole steps in a window must not fall unevenly into the bins.
        one_step = cargo.plus.step_size * camera.frame_rate / window
        motors = [each.motor for each in cargo.species.values() if isinstance(each.motor, Motor)]
        fastest = 2 * max(motor.forward_velocity for motor in motors)
        width = one_step * math.ceil(fastest / bins_a_side / one_step)
    else:
        fastest = float(np.abs(rate_table(cargo).velocity).max()) or 1.0
        width = fastest / bins_a_side
    return Bins(positive("length_bin", length_bin), width, window)


class _Job:
    """The batches of one call. Standard errors come from the scatter between them.

    With fewer trajectories than BATCHES, each trajectory is cut into several batches.
    """

    def __init__(
        self,
        cargo: Cargo,
        camera: Camera,
        sampling: Sampling,
        seed: int,
        *,
        bins: Bins | None,
        occupancy: bool,
        progress: Callable[[float], None] | None,
    ) -> None:
        self.cargo = cargo
        self.sampling = sampling
        self.seed = seed
        self.stopped = False
        self.progress = progress
        self.frames_done = 0
        self.rate = camera.frame_rate
        self.limits = camera.cutoffs()
        self.bins = bins
        self.model = (
            prepare_springs(cargo)
            if cargo.is_elastic
            else prepare_jumps(rate_table(cargo), self.rate)
        )
        totals = math.prod(size + 1 for size in cargo.team_sizes)
        recorded, burn_in = (
            round(each * self.rate) for each in (sampling.duration, sampling.burn_in)
        )
        self.schedules = schedules_of(np.array(recorded), np.array(burn_in), sampling.trajectories)
        self.owners, rows, _ = self.schedules.shape
        self.tallies = empty_tallies(self.owners * rows, bins, totals * occupancy)
        self.frames = frames_by_batch(self.schedules, sampling.trajectories)

    def run(self, owner: int) -> None:
        """Simulate an owner's trajectories in order, so that its sums never depend on timing."""
        for trajectory in range(owner, self.sampling.trajectories, self.owners):
            tracker = self._start(trajectory)
            go_on = self._kernel(trajectory)
            to_do = self.schedules[owner].copy()
            frames_left = to_do[:, 0]  # the kernel counts these down
            while frames_left.any():
                if self.stopped:
                    return
                before = int(frames_left.sum())
                go_on(self.limits, tracker, to_do, self.tallies)
                self.frames_done += before - int(frames_left.sum())
                self._report()

    def stop(self) -> None:
        self.stopped = True

    def recorded(self) -> Tally:
        return Tally(*(array[: len(self.frames)] for array in self.tallies))

    def _report(self) -> None:
        if self.progress:
            self.progress(min(self.frames_done / self.rate / self.sampling.total_time, 1.0))

    def _kernel(self, trajectory: int) -> Callable[..., None]:
        if isinstance(self.model, Jumps):
            return partial(advance, self.model)
        motors = settled_motors(self.cargo, self.model, start_random(self.seed, trajectory))
        return partial(advance_elastic, Elastic(self.model, motors, self.rate))

    def _start(self, trajectory: int) -> Tracker:
        stream = new_stream(self.seed, trajectory)
        state = 0 if self.cargo.is_elastic else starting_state(self.cargo, stream)
        walker = new_walker(state, bool(self.tallies.occupancy.size))
        bins = self.bins or Bins(length=1.0, velocity=1.0, window_frames=1)
        window = new_window(bins.window_frames, self.rate / bins.velocity)
        return Tracker(stream, walker, new_film(), new_segment(), window)


def schedules_of(recorded: np.ndarray, burn_in: np.ndarray, trajectories: int) -> np.ndarray:
    """For each of so many frames: by owner, the (frames, batch) of its burn-in and its batches.

    An owner has one trajectory after another. The batches of the burn-ins come last.
    """
    pieces = math.ceil(BATCHES / trajectories)
    owners = min(trajectories, BATCHES)
    schedules = np.empty((*recorded.shape, owners, pieces + 1, 2), np.int64)
    schedules[..., 0, 0] = burn_in[..., None]
    schedules[..., 1:, 0] = np.diff(recorded[..., None, None] * np.arange(pieces + 1) // pieces)
    schedules[..., 0, 1] = owners * pieces + np.arange(owners)
    schedules[..., 1:, 1] = np.arange(owners * pieces).reshape(owners, pieces)
    return schedules


def frames_by_batch(schedules: np.ndarray, trajectories: int) -> np.ndarray:
    """Without the burn-ins."""
    turns = np.bincount(np.arange(trajectories) % schedules.shape[-3])
    frames = schedules[..., 1:, 0] * turns[:, None].astype(float)
    return frames.reshape(*schedules.shape[:-3], -1)


def empty_tallies(batches: int, bins: Bins | None = None, states: int = 0) -> Tally:
    """Histograms are filled if there are `bins`, and the occupancy of so many `states`."""
    return Tally(
        totals=np.zeros((batches, LABELS, COLUMNS)),
        sizes=np.zeros((batches, 3, 2, Bins.COUNT + 1 if bins else 0), np.int64),
        bins_per_um=np.full((batches, 1), 1 / bins.length if bins else 0.0),
        velocities=np.zeros((batches, _VELOCITY_BINS if bins else 0), np.int64),
        occupancy=np.zeros((batches, states, 2)),
        travel=np.zeros((batches, 3)),
        unbound=np.zeros((batches, 3)),
        attachments=np.zeros((batches, 3, attachments.BINS if bins else 0), np.int64),
    )

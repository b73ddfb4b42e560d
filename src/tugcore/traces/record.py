"""Simulated recordings of a cargo in a trap."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.cells import cargos_of_cells
from tugcore.model.cargo import Cargo
from tugcore.model.checks import check_seed, not_negative, positive, whole
from tugcore.model.held import held_in
from tugcore.model.sampling import event_rate_bound, hastened
from tugcore.model.trap import Trap, check_trap, force_range
from tugcore.simulation.knots import find_knots
from tugcore.simulation.sampled import settled_motors
from tugcore.simulation.springs import prepare_springs
from tugcore.simulation.trapped import record_rigid, record_springs
from tugcore.traces.options import MAX_SAMPLES, SAMPLE_RATE

_MOST_EVENTS = 1e10
_EVENTS_A_CALL = 1e7  # so that Ctrl-C is heard

Recorder = Callable[[float, np.ndarray], None]  # it fills samples that are so many seconds apart


def record(
    cargo: Cargo,
    trap: Trap,
    duration: float = 60,
    sample_rate: float = SAMPLE_RATE,
    noise: float = 0,
    seed: int = 0,
    *,
    traces: int = 1,
    noise_time: float = 0,
    burn_in: float = 20,
    cells: int | None = None,
    cell_spread: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Simulate independent traces of the force on a trapped cargo.

    Args:
        cargo: any cargo.
        trap: a `Trap`.
        duration: the seconds of each trace.
        sample_rate: samples a second. Each is the mean force over its interval.
        noise: the standard deviation in pN that is added to a sample.
        seed: the same seed gives the same traces.
        traces: their number; with `cells`, in each cell.
        noise_time: the seconds over which the noise's correlation falls to 1/e; 0 for white noise.
        burn_in: the seconds before the first sample, from a cargo without any bound motor.
        cells: the number of replicates.
        cell_spread: by parameter, the standard deviation of its logarithm between cells, as in
            `film`.

    Returns:
        A row a sample, as `read_traces` gives them: trace, time (s) and force (pN), and with
        `cells`, replicate.

    Example:
        >>> record(small_cargo, Trap(stiffness=50), duration=10, traces=2).shape
        (4000, 3)
    """
    check_trap(trap)
    cargos = cargos_of_cells(cargo, cells, cell_spread, seed)
    traces = whole("traces", traces, lowest=1, highest=MAX_SAMPLES)
    interval = 1 / positive("sample_rate", sample_rate)
    samples = round(positive("duration", duration) / interval)
    if samples < 2:
        raise InputError("duration × sample_rate gives fewer than two samples; record for longer")
    count = traces * len(cargos)
    if count * samples > MAX_SAMPLES:
        raise InputError(f"traces × duration × sample_rate is past the limit of {MAX_SAMPLES:g}")
    event_rate = event_rate_bound(cargo)
    if event_rate * count * (duration + not_negative("burn_in", burn_in)) > _MOST_EVENTS:
        raise InputError(f"this may take over {_MOST_EVENTS:g} events; record for less time")
    noise = not_negative("noise", noise)
    kept = math.exp(-interval / noise_time) if not_negative("noise_time", noise_time) else 0.0

    motion, instrument = np.random.default_rng(check_seed(seed)).spawn(2)
    force = np.empty((len(cargos), traces, samples))
    a_call = math.ceil(_EVENTS_A_CALL / (event_rate * interval))
    for own, of_cell in zip(cargos, force, strict=True):
        new_recorder = _recorders(own, trap, motion)
        for trace in of_cell:
            fill = new_recorder()
            if burn_in:
                fill(float(burn_in), np.empty(1))
            for first in range(0, samples, a_call):
                fill(interval, trace[first : first + a_call])
        of_cell -= own.external_force
    if noise:
        force += noise * _noise(instrument, force.shape, kept)

    trace_of_sample = np.repeat(np.arange(count), samples)
    time = np.tile(np.arange(samples) / sample_rate, count)
    table = pd.DataFrame(
        {"trace": trace_of_sample, "time": time, "force": force.ravel()}, copy=False
    )
    if cells is not None:
        names = [f"cell{number + 1}" for number in range(cells)]
        table["replicate"] = pd.Categorical.from_codes(trace_of_sample // traces, pd.Index(names))
    return table


def _recorders(cargo: Cargo, trap: Trap, random: np.random.Generator) -> Callable[[], Recorder]:
    """What makes the recorder of each new trace. They give the whole force on the motors."""
    if cargo.is_elastic:
        unforced = cargo.changed({"external_force": 0})
        springs = prepare_springs(unforced, trap.stiffness)

        def new_elastic() -> Recorder:
            motors = settled_motors(unforced, springs, random)
            return lambda interval, out: record_springs(springs, motors, interval, random, out)

        return new_elastic

    held = held_in(trap, cargo)
    settling, seconds_to_settle = hastened(cargo)
    quicker = held_in(trap, settling)
    knots = find_knots(held, *map(float, force_range(cargo)))

    def new_rigid() -> Recorder:
        now = (0, 0.0)
        if seconds_to_settle:
            now = record_rigid(quicker, knots, now, seconds_to_settle, random, np.empty(1))

        def fill(interval: float, out: np.ndarray) -> None:
            nonlocal now
            now = record_rigid(held, knots, now, interval, random, out)

        return fill

    return new_rigid


def _noise(random: np.random.Generator, shape: tuple[int, ...], kept: float) -> np.ndarray:
    """With a variance of 1. Each sample keeps this share of the last."""
    fresh = random.standard_normal(shape)
    if not kept:
        return fresh
    from scipy.signal import lfilter  # slow to import

    fresh[..., 1:] *= math.sqrt(1 - kept**2)
    return np.asarray(lfilter([1], [1, -kept], fresh))

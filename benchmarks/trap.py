"""The speed of a trap's solver, recorder, reader and fit, on one core."""

import math
import resource
import tempfile
from pathlib import Path

import numba
import numpy as np
from measure import WT2, seconds
from traces import FREE, TRAP, TRUTH, recorded, start_near

from tugcore import fit_traces, force_distribution, measure_traces, read_traces, record
from tugcore.model.held import held_in, response, state_shape
from tugcore.model.rates import binding_rates, target

DURATION = 20_000  # s; the root mean square then scatters by about 0.2 %
TIME_STEPS = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4)
READ_SAMPLES = (1_000_000, 10_000_000)
FAST_RATE = 10_000


@numba.njit
def stepped(held, duration, time_step, random):
    """The plain way: Euler steps, with at most one event in each. It gives the mean of F²."""
    width = state_shape(held)[1]
    state, force, squares = 0, 0.0, 0.0
    steps = int(duration / time_step)
    for _ in range(steps):
        i, j = divmod(state, width)
        speed, plus_log, minus_log = response(held, i, j, force)
        plus_binds, minus_binds = binding_rates(held.row, i, j)
        rates = (plus_binds, math.exp(plus_log), minus_binds, math.exp(minus_log))
        force = force + speed * time_step if i + j else 0.0
        squares += force**2
        total = sum(rates)
        if random.random() < -math.expm1(-total * time_step):
            chosen = random.random() * total
            for transition in range(len(rates)):
                chosen -= rates[transition]
                if chosen < 0:
                    state = target(width, state, transition)
                    break
    return squares / steps


def beside_time_steps(exact: float) -> None:
    record(WT2, TRAP, duration=1)
    ours = seconds(record, WT2, TRAP, duration=DURATION)
    held = held_in(TRAP, WT2)
    stepped(held, 1, 1.0, np.random.default_rng(0))
    for time_step in TIME_STEPS:
        found = []
        taken = seconds(
            lambda step, into: into.append(stepped(held, DURATION, step, np.random.default_rng(0))),
            time_step,
            found,
        )
        error = math.sqrt(found[0]) / exact - 1
        print(f"steps of {time_step:g} s: off by {error:.1%}, in {taken / ours:.1f} times as long")


def reading(samples: int, folder: Path) -> float:
    path = folder / "bead.csv"
    trace = record(TRUTH, TRAP, samples / FAST_RATE, FAST_RATE, noise=0.5)
    trace[["time", "force"]].to_csv(path, index=False, float_format="%.4f")
    return seconds(lambda: measure_traces(read_traces(path)).summary())


def main() -> None:
    traces = recorded(TRUTH, seed=0)
    fit_traces(traces, TRUTH, ["plus.stall_force"], TRAP, starts=1)  # compiles
    taken = seconds(lambda: fit_traces(traces, start_near(TRUTH, 0), FREE, TRAP).intervals())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(f"20 minutes of 3 against 3, fitted with intervals: {taken:.0f} s, {peak:.0f} MB")
    exact = force_distribution(WT2, TRAP).means()["trap_rms_force"]
    print(f"Wt II's distribution: {seconds(force_distribution, WT2, TRAP):.3f} s")
    beside_time_steps(exact)
    with tempfile.TemporaryDirectory() as folder:
        for samples in READ_SAMPLES:
            print(
                f"{samples:.0e} samples read and measured: {reading(samples, Path(folder)):.1f} s"
            )

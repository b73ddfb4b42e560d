"""The speed of a trap's solver, recorder, reader and fit, on one core."""

import math
import resource
import tempfile
import time
from functools import partial
from pathlib import Path

import numba
import numpy as np
from measure import WT2, seconds
from traces import FREE, TRAP, TRUTH, recorded, start_near

from tugcore import fit_traces, force_distribution, measure_traces, read_traces, record
from tugcore.model.held import fill_rates, held_in, response

DURATION = 20_000  # s
RUNS = 60
TIME_STEPS = (1e-2, 3e-3, 1e-3, 3e-4)
READ_SAMPLES = (1_000_000, 10_000_000)
FAST_RATE = 10_000


@numba.njit
def stepped(held, duration, time_step, random):
    """The plain way: Euler steps, each with one event at most. It gives the means of F and F²."""
    logs = np.empty(2)
    rates = np.empty(4)
    state = 0
    force = forces = squares = 0.0
    steps = int(duration / time_step)
    for _ in range(steps):
        speed = response(held, state, force, logs)
        fill_rates(held, state, logs, rates)
        force = force + speed * time_step if state else 0.0
        forces += force
        squares += force**2
        total = rates.sum()
        if random.random() < -math.expm1(-total * time_step):
            chosen = random.random() * total
            for transition in range(len(rates)):
                chosen -= rates[transition]
                if chosen < 0:
                    state = held.space.target[state, transition]
                    break
    return forces / steps, squares / steps


def beside_time_steps(exact: dict[str, float]) -> None:
    """Errors are those of the mean force and of its root mean square, over the latter."""
    held = held_in(TRAP, WT2)

    def recorded_moments(seed: int) -> tuple[float, float]:
        force = record(WT2, TRAP, duration=DURATION, seed=seed)["force"].to_numpy()
        return force.mean(), force @ force / len(force)

    def stepped_moments(seed: int, time_step: float) -> tuple[float, float]:
        return stepped(held, DURATION, time_step, np.random.default_rng(seed))

    contenders = {"record": recorded_moments}
    contenders |= {f"steps of {h:g} s": partial(stepped_moments, time_step=h) for h in TIME_STEPS}
    taken = {}
    for name, moments in contenders.items():
        moments(0)  # compiles
        began = time.process_time()
        means, squares = np.transpose([moments(seed) for seed in range(RUNS)])
        taken[name] = time.process_time() - began
        misses = [means - exact["trap_mean_force"], np.sqrt(squares) - exact["trap_rms_force"]]
        errors = [
            f"{each.mean():+.2%} ± {each.std() / RUNS**0.5:.2%}"
            for each in np.array(misses) / exact["trap_rms_force"]
        ]
        print(f"{name}: off by {errors}, in {taken[name] / taken['record']:.1f} times as long")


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
    exact = force_distribution(WT2, TRAP).means()
    print(f"Wt II's distribution: {seconds(force_distribution, WT2, TRAP):.3f} s")
    beside_time_steps(exact)
    with tempfile.TemporaryDirectory() as folder:
        for samples in READ_SAMPLES:
            print(
                f"{samples:.0e} samples read and measured: {reading(samples, Path(folder)):.1f} s"
            )

"""Fits to force traces: coverage, motor numbers, coordination, and motors that are springs."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from measure import WT2, covers, report, spread

from tugcore import Cargo, Trap, fit_traces, record
from tugcore.model.cargo import parameter_of

SETS = 30
ELASTIC_SETS = 5
TRAP = Trap(stiffness=50)
TRUTH = WT2.changed({"n_both": 3})
FREE = ["stall_force", "detachment_force", "unbinding_rate", "binding_rate", "forward_velocity"]
OFF_BY = 0.25  # the standard deviation of the start's logarithms


def recorded(cargo: Cargo, seed: int) -> pd.DataFrame:
    """20 minutes, with noise that is white in every other set."""
    noise_time = 0.02 * (seed % 2)
    return record(
        cargo, TRAP, duration=120, traces=10, noise=0.15, noise_time=noise_time, seed=seed
    )


def start_near(cargo: Cargo, seed: int) -> Cargo:
    random = np.random.default_rng(seed)
    names = [f"{team}.{name}" for team in ("plus", "minus") for name in FREE]
    changes = {name: parameter_of(cargo, name) * random.lognormal(0, OFF_BY) for name in names}
    return cargo.changed(changes, keep_backward_slope=False)


def coverage(seed: int) -> dict[str, float]:
    began = time.process_time()
    best = fit_traces(recorded(TRUTH, seed), start_near(TRUTH, seed), FREE, TRAP, seed, starts=1)
    found = best.intervals()
    stalls = found.filter(like="stall_force", axis=0)
    return {
        "intervals that cover": np.mean(covers(found, TRUTH)),
        "fits called poor": best.goodness.is_poor,
        "half-width of a stall force": np.mean(
            (stalls["high"] - stalls["low"]) / 2 / stalls["value"]
        ),
        "seconds": time.process_time() - began,
    }


def scan(seed: int) -> dict[str, float]:
    traces = recorded(TRUTH, 100 + seed)
    numbers = {"n_both": [2, 3, 4]}
    best = fit_traces(traces, start_near(TRUTH, seed), FREE, TRAP, seed, scan=numbers, starts=1)
    return {"3 wins over 2 and 4": best.cargo.n_plus == TRUTH.n_plus}


def coordination(true: float, seed: int) -> dict[str, float]:
    traces = recorded(TRUTH.changed({"coordination": true}), 200 + seed)
    start = start_near(TRUTH, seed).changed({"coordination": 0.3})
    best = fit_traces(traces, start, [*FREE, "coordination"], TRAP, seed, starts=1)
    found = best.intervals().loc["coordination"]
    return {
        "called coordinated": "the teams are coordinated:" in best.conclusion.lower(),
        "0 left out": not found["low_at_bound"],
        "covered": found["low"] <= true <= found["high"],
        "width": found["high"] - found["low"],
    }


def elastic(springs: dict[str, float], seed: int) -> dict[str, float]:
    cargo = TRUTH.changed({"load_sharing": "elastic", **springs})
    free = [*FREE, "coordination"]
    best = fit_traces(recorded(cargo, 300 + seed), TRUTH, free, TRAP, seed, starts=1)
    found = {
        "called poor": best.goodness.is_poor,
        "coordination": best.cargo.coordination,
    }
    for name in FREE:
        own = [f"{team}.{name}" for team in ("plus", "minus")]
        ratios = [parameter_of(best.cargo, each) / parameter_of(TRUTH, each) for each in own]
        found[f"{name}, over the truth"] = float(np.mean(ratios))
    return found


def main() -> None:
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        for length in (0.0, 0.08):
            springs = {"both.stiffness": 320, "both.rest_length": length}
            rows = pool.map(partial(elastic, springs), range(ELASTIC_SETS))
            report(f"sets of springs with a rest length of {length} µm", rows)
        rows = list(pool.map(coverage, range(SETS)))
        seconds = [row.pop("seconds") for row in rows]
        report("sets with ten free parameters", rows)
        print(f"  seconds with one search and intervals: {spread(seconds)}")
        report("scans", pool.map(scan, range(SETS)))
        for true in (0.0, 0.7):
            rows = pool.map(partial(coordination, true), range(SETS))
            report(f"sets with a coordination of {true}", rows)

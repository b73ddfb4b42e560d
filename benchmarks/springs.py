"""Fits with springs: coverage, motor numbers, coordination, advice, false credit, and cost.

Every other set has a rest length. Each fit has one start, with every value a factor of two off.
"""

import resource
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import cells
import numpy as np
import pandas as pd
from measure import WT2, covers, report, spread
from traces import TRAP, recorded
from tracks import plainer

from tugcore import Cargo, Fit, film, fit_conditions, fit_traces, fit_tracks, record
from tugcore.model.cargo import parameter_of

REST_LENGTHS = (0.0, 0.08)  # µm
RIGID = WT2.changed({"n_both": 3})
TEAMS = ("plus", "minus")
OF_TRACKS = [
    f"{team}.{name}"
    for team in TEAMS
    for name in ("unbinding_rate", "binding_rate", "forward_velocity")
]
FORCES = [f"{team}.{name}" for team in TEAMS for name in ("stall_force", "detachment_force")]
OF_TRACES = [*OF_TRACKS, *FORCES, "both.stiffness"]
EXPOSURE = 0.1  # s
ENDS = {"ends": "detachment", "bleaching_rate": 0.05}
SECONDS = "seconds"
MEMORY = "MB at most"


def on_springs(seed: int, motors: int = 3) -> Cargo:
    springs = {"load_sharing": "elastic", "both.rest_length": REST_LENGTHS[seed % 2]}
    return WT2.changed({"n_both": motors, **springs})


def far_from(cargo: Cargo, free: list[str], seed: int) -> Cargo:
    random = np.random.default_rng(seed)
    changes = {name: parameter_of(cargo, name) * random.choice([0.5, 2]) for name in free}
    return cargo.changed(changes, keep_backward_slope=False)


def filmed(cargo: Cargo, seed: int, tracks: int = 200) -> pd.DataFrame:
    return film(cargo, tracks, 300, 10, (0.012, 0.035), EXPOSURE, seed)


def judged(fitting: Callable[..., Fit], truth: Cargo) -> dict[str, float]:
    began = time.process_time()
    best = fitting(starts=1)
    found = best.intervals()
    return {
        "intervals that cover": np.mean(covers(found, truth)),
        "called poor": best.goodness.is_poor,
        MEMORY: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000,
        SECONDS: time.process_time() - began,
    }


def of_traces(seed: int, traces: int = 10) -> dict[str, float]:
    truth = on_springs(seed)
    noise = {"noise": 0.15, "noise_time": 0.02 * (seed // 2 % 2)}
    data = record(truth, TRAP, duration=120, traces=traces, seed=seed, **noise)
    start = far_from(truth, OF_TRACES, seed)
    return judged(partial(fit_traces, data, start, OF_TRACES, TRAP, seed), truth)


def of_tracks(seed: int, tracks: int = 200) -> dict[str, float]:
    truth = on_springs(seed)
    given = (filmed(truth, seed, tracks), far_from(truth, OF_TRACKS, seed), OF_TRACKS)
    return judged(partial(fit_tracks, *given, exposure=EXPOSURE, seed=seed), truth)


def of_pairs(seed: int) -> dict[str, float]:
    truth = on_springs(seed, motors=1)
    data = film(truth, 600, 400, 10, 0.02, EXPOSURE, seed, **ENDS)
    given = (data, far_from(truth, OF_TRACKS, seed), OF_TRACKS)
    return judged(partial(fit_tracks, *given, exposure=EXPOSURE, seed=seed, **ENDS), truth)


def scan(seed: int) -> dict[str, float]:
    truth = on_springs(seed)
    given = (recorded(truth, 100 + seed), far_from(truth, OF_TRACES, seed), OF_TRACES, TRAP, seed)
    best = fit_traces(*given, scan={"n_both": [2, 3, 4]}, starts=1)
    return {"3 wins over 2 and 4": best.cargo.n_plus == truth.n_plus}


def coordination(seed: int) -> dict[str, float]:
    truth = on_springs(seed)
    start = far_from(truth, OF_TRACES, seed).changed({"coordination": 0.3})
    free = [*OF_TRACES, "coordination"]
    best = fit_traces(recorded(truth, 200 + seed), start, free, TRAP, seed, starts=1)
    return {"called coordinated": "the teams are coordinated:" in best.conclusion.lower()}


def advice(is_elastic: bool, seed: int) -> dict[str, float]:
    data = filmed(on_springs(seed) if is_elastic else RIGID, 300 + seed)
    start = far_from(RIGID, OF_TRACKS, seed)
    best = fit_tracks(data, start, OF_TRACKS, exposure=EXPOSURE, seed=seed)
    return {
        "called poor": best.goodness.is_poor,
        "springs are named": "load_sharing: elastic" in best.conclusion,
    }


def false_credit(model: str, seed: int) -> dict[str, float]:
    return {"credited": plainer(model, seed, on_springs(seed), starts=1)}


def sham_pair(seed: int) -> dict[str, float]:
    """Six cells a side, which differ among themselves."""
    cargo = on_springs(seed, motors=2)
    pair = {"control": cells.filmed(cargo, 2 * seed), "sham": cells.filmed(cargo, 2 * seed + 1)}
    of_no_change = fit_conditions(pair, cargo, seed=seed, **cells.FIT).which_changed.loc["none"]
    return {
        "a change is claimed": of_no_change["status"] == "ruled out",
        "mean p-value of no change": of_no_change["p_value"],
    }


# With the number of sets of each.
CASES = {
    "traces": (of_traces, 30),
    "tracks": (of_tracks, 30),
    "pairs whose tracks end": (of_pairs, 30),
    "elastic tracks, fitted with equal sharing": (partial(advice, True), 20),
    "rigid tracks, fitted with equal sharing": (partial(advice, False), 20),
    "pure tugs-of-war": (coordination, 30),
    "three states": (partial(false_credit, "three states"), 20),
    "five states": (partial(false_credit, "five states"), 20),
    "scans": (scan, 20),
    "sham pairs": (sham_pair, 10),
}


def run_case(name: str, mapped: Callable[..., object]) -> None:
    fitted, sets = CASES[name]
    rows = list(mapped(fitted, range(sets)))
    seconds = [row.pop(SECONDS) for row in rows if SECONDS in row]
    report(f"sets of {name}", [{k: v for k, v in row.items() if k != MEMORY} for row in rows])
    if seconds:
        print(f"  seconds with one search and intervals: {spread(seconds)}", flush=True)
        print(f"  {MEMORY}: {max(row[MEMORY] for row in rows):.0f}", flush=True)


def scaling() -> None:
    for name, fitted, size in (("traces", of_traces, 10), ("tracks", of_tracks, 200)):
        small, large = (fitted(1, factor * size)[SECONDS] for factor in (1, 10))
        print(f"Ten times the {name} take {large / small:.1f} times as long")


def main() -> None:
    warnings.simplefilter("ignore")
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        for name in CASES:
            run_case(name, pool.map)
    scaling()

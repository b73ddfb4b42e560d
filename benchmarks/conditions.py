"""Joint fits of synthetic pairs of conditions: coverage, and which parameter changed."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
from measure import WT2, covers, share

from tugcore import Cargo, fit_conditions, simulate
from tugcore.fitting.goodness import POOR_FIT
from tugcore.model.camera import QUANTITIES
from tugcore.model.cargo import parameter_of

CONTROL = WT2.changed({"n_both": 4})
CHANGES = {"minus.unbinding_rate": 1.8, "minus.binding_rate": 0.7, "minus.forward_velocity": 0.75}
SHARED = ["plus.binding_rate", "plus.forward_velocity"]
START = {"minus.unbinding_rate": 0.5, "both.binding_rate": 2.2, "both.forward_velocity": 0.8}
PAIRS = 21  # with one change
UNCHANGED = 9
ERROR = 0.05
STAGES = (2e5, 2e6)


@cache
def truth(cargo: Cargo) -> pd.Series:
    return simulate(cargo, 1e7, seed=1).summary()["value"][list(QUANTITIES)]


def noisy(cargo: Cargo, random: np.random.Generator) -> dict[str, tuple[float, float]]:
    return {q: (random.normal(v, ERROR * v), ERROR * v) for q, v in truth(cargo).items()}


def one_pair(seed: int) -> dict[str, float]:
    changed = list(CHANGES)[seed % len(CHANGES)] if seed < PAIRS else "none"
    change = {n: f * parameter_of(CONTROL, n) for n, f in CHANGES.items() if n == changed}
    cargos = {"control": CONTROL, "treated": CONTROL.changed(change)}
    random = np.random.default_rng(seed)
    data = {name: noisy(cargo, random) for name, cargo in cargos.items()}
    with warnings.catch_warnings(action="ignore"):
        best = fit_conditions(
            data,
            CONTROL.changed(START),
            shared=SHARED,
            which_changed=CHANGES,
            stages=STAGES,
            seed=seed,
        )
        found = best.intervals()
    ratios = best.ratios()
    status = best.which_changed["status"]
    true = [CHANGES[changed] if name == f"treated/{changed}" else 1 for name in ratios.index]
    return {
        "intervals cover": np.mean(covers(found, CONTROL, cargos)),
        "ratios cover": np.mean((ratios["low"] <= true) & (ratios["high"] >= true)),
        "the truth is not ruled out": status[changed] != "ruled out",
        "it alone explains the data": status[changed] == "explains the data",
        "poor": best.p_value < POOR_FIT,
    }


def cost(conditions: int) -> float:
    data = {str(k): noisy(CONTROL, np.random.default_rng(k)) for k in range(conditions)}
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        fit_conditions(data, CONTROL.changed(START), CHANGES, SHARED, starts=1, stages=STAGES)
    return time.process_time() - start


def main() -> None:
    with ProcessPoolExecutor() as pool:
        rows = pd.DataFrame(pool.map(one_pair, range(PAIRS + UNCHANGED)), dtype=float)
        two, eight = pool.map(cost, (2, 8))
    for title, part in (("one change", rows[:PAIRS]), ("no change", rows[PAIRS:])):
        print(f"{len(part)} pairs with {title}")
        for name, values in part.items():
            print(f"  {name}: {share(values)}")
    print(f"Eight conditions over two: {eight / two:.1f} times the time")

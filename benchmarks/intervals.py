"""Intervals of simulated quantities on synthetic data: their coverage, and whether ends hold."""

import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from measure import PAPER, WT2, covers, share
from optimisers import FREE, GENERIC

from tugcore import Cargo, Fit, fit, fit_conditions, simulate
from tugcore.fitting.intervals.exact import SimulationBudget
from tugcore.model.camera import QUANTITIES

CONFIDENCE = 0.95
USUAL = SimulationBudget()
FOURFOLD = SimulationBudget(events=2 * USUAL.events, steps=2 * USUAL.steps)
HOLDS = 0.2  # an end holds if it moves by less than this share of its interval, in logarithms
TIGHT = ["minus.unbinding_rate", "minus.forward_velocity"]
JOINT = {name: PAPER.cargo(name) for name in ("wt2", "dhc6-10", "dhc8-1", "dhc8-1_dhc6-10")}


@cache
def truth(cargo: Cargo) -> pd.Series:
    return simulate(cargo, duration=2e7, seed=1).summary()["value"][list(QUANTITIES)]


def noisy(
    cargo: Cargo, error: float, random: np.random.Generator
) -> dict[str, tuple[float, float]]:
    return {
        name: (random.normal(value, error * value), error * value)
        for name, value in truth(cargo).items()
    }


def tight_fit(seed: int) -> Fit:
    """Two parameters of Wt II, from errors of 2 %."""
    measured = noisy(WT2, error=0.02, random=np.random.default_rng(seed))
    start = WT2.changed({"minus.unbinding_rate": 0.5, "minus.forward_velocity": 1})
    return fit(measured, start, TIGHT, starts=1, stages=[2e5, 4e6], seed=seed)


def loose_fit(seed: int) -> Fit:
    """All ten parameters of Wt II, from errors of 5 %."""
    measured = noisy(WT2, error=0.05, random=np.random.default_rng(seed))
    return fit(measured, GENERIC, FREE, starts=2, seed=seed)


def joint_fit(seed: int) -> Fit:
    """The design of the config's `joint`: 28 parameters, starting from a fit of Wt II alone."""
    random = np.random.default_rng(seed)
    measured = {name: noisy(cargo, error=0.05, random=random) for name, cargo in JOINT.items()}
    return fit_conditions(
        measured,
        fit(measured["wt2"], GENERIC, FREE, starts=1, seed=seed).cargo,
        free=[f"minus.{name}" for name in ("stall_force", *FREE)],
        shared=[f"plus.{name}" for name in FREE],
        changes={"wt2": {"minus.stall_force": WT2.minus.stall_force}},
        starts=1,
        spread=1.5,
        stages=[3e5, 2e6, 3e6],
        seed=seed,
    )


class Design(NamedTuple):
    make_fit: Callable[[int], Fit]
    data_sets: int
    repeated: int  # so many of them again, at four times the effort
    truths: Mapping[str, Cargo]  # by condition, where that is not Wt II


DESIGNS = {
    "joint": Design(joint_fit, data_sets=10, repeated=1, truths=JOINT),
    "loose": Design(loose_fit, data_sets=16, repeated=4, truths={}),
    "tight": Design(tight_fit, data_sets=60, repeated=10, truths={}),
}


def one_data_set(name: str, seed: int) -> dict[str, float]:
    design = DESIGNS[name]
    with warnings.catch_warnings(action="ignore"):
        solution = design.make_fit(seed).solution
    found = solution.profiled(CONFIDENCE, USUAL)[1].parameters
    is_firm = ~found[["low_is_rough", "high_is_rough"]].to_numpy()
    row = {"covered": np.mean(covers(found, WT2, design.truths)), "rough": np.mean(~is_firm)}
    if seed < design.repeated:
        again = solution.profiled(CONFIDENCE, FOURFOLD)[1].parameters
        ends = np.log(found[["low", "high"]].to_numpy())
        moves = np.abs(np.log(again[["low", "high"]].to_numpy()) - ends) / np.diff(ends)
        row |= {"firm": is_firm.sum(), "held": np.sum(moves[is_firm] < HOLDS)}
    return row


def main() -> None:
    with ProcessPoolExecutor() as pool:
        jobs = {
            name: [pool.submit(one_data_set, name, seed) for seed in range(design.data_sets)]
            for name, design in DESIGNS.items()
        }
        for name, futures in jobs.items():
            rows = pd.DataFrame([future.result() for future in futures])
            print(f"{name}, {len(rows)} data sets: covered {share(rows['covered'])}")
            print(f"  rough ends {share(rows['rough'])}")
            held = f"{rows['held'].sum():.0f} of {rows['firm'].sum():.0f}"
            print(f"  at four times the effort, {held} other ends held", flush=True)

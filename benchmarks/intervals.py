"""How often the intervals cover the truth, on synthetic Wt II data with all ten parameters free."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from measure import WT2, covers, share
from optimisers import FREE, GENERIC

from tugcore import fit, simulate
from tugcore.model.camera import QUANTITIES

DATASETS = 20
ERROR = 0.05
CONFIDENCE = 0.95


def covered(truth: dict[str, float], seed: int) -> list[bool]:
    random = np.random.default_rng(seed)
    measured = {
        name: (random.normal(value, ERROR * value), ERROR * value) for name, value in truth.items()
    }
    found = fit(measured, GENERIC, FREE, starts=2, seed=seed).intervals(CONFIDENCE)
    hits = covers(found, WT2)
    print(f"data set {seed}: {sum(hits)} of {len(hits)} covered", flush=True)
    return hits


def main() -> None:
    truth = simulate(WT2, 2e7, seed=1).summary()["value"][list(QUANTITIES)].to_dict()
    with ProcessPoolExecutor() as pool:
        hits = np.array(list(pool.map(covered, [truth] * DATASETS, range(DATASETS))))
    print(f"{CONFIDENCE:.0%} intervals covered {hits.sum()} of {hits.size}: {share(hits.mean(1))}")
    print("By parameter:", hits.sum(axis=0))

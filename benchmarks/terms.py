"""Fits with each term that real tracks need: coverage, poor fits, advice and speed."""

import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from measure import covers, share, spread
from tracks import EXPOSURE, FRAME_RATE, FRAMES, FREE, NOISE, PLAINER, START, TRUTH, plainer

from tugcore import film, fit_tracks
from tugcore.fitting.goodness import POOR_FIT

TERMS = {
    "speed_spread": 0.25,
    "jiggle": (0.06, 0.3),
    "outliers": (0.01, 0.3),
    "motor_numbers": "poisson",
}
EVERY_TERM = dict.fromkeys([*TERMS, "diffusion", "diffusion_spread", "immobile"], True) | {
    "motor_numbers": "poisson"
}
CARGO = TRUTH.changed({"n_both": 3})
SMALL = TRUTH.changed({"n_both": 2})  # with every term on, larger cargos take long
TRACKS = 400
SETS = 30
PLAINER_SETS = 4


def one_set(term: str, seed: int) -> dict[str, float]:
    points = film(CARGO, TRACKS, FRAMES, FRAME_RATE, NOISE, EXPOSURE, seed, **{term: TERMS[term]})
    fitted = partial(fit_tracks, points, CARGO.changed(START), FREE, EXPOSURE, seed=seed)
    start = time.process_time()
    best = fitted(**{term: EVERY_TERM[term]})
    found = best.intervals()
    seconds = time.process_time() - start
    without = fitted(starts=1)
    return {
        "covered": np.mean(covers(found, CARGO)),
        "poor": best.p_value < POOR_FIT,
        "seconds": seconds,
        "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
        "poor without": without.p_value < POOR_FIT,
        "named": f"'{term}: " in without.conclusion,
    }


def main() -> None:
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        for term in TERMS:
            rows = pd.DataFrame(pool.map(partial(one_set, term), range(SETS)))
            print(
                f"{term}, {SETS} sets: covered {share(rows['covered'])}; poor {rows['poor'].sum()}"
            )
            print(f"  seconds {spread(rows['seconds'])}; at most {rows['MB'].max():.0f} MB")
            named = f"{rows['named'].sum()} of {rows['poor without'].sum()} poor fits"
            print(f"  left out, it is named in {named}", flush=True)
        for model in PLAINER:
            with_every_term = partial(plainer, model, cargo=SMALL, starts=1, **EVERY_TERM)
            credited = sum(pool.map(with_every_term, range(PLAINER_SETS)))
            print(f"{model}, with every term: {credited} of {PLAINER_SETS} credited", flush=True)

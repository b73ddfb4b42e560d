"""Recordings with an instrument's flaws, from simulators that share no code with tugcore's."""

import re
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from measure import PAPER, covers, report
from traces import FREE, TRAP, TRUTH, start_near

from tugcore import Cargo, fit_traces, fit_tracks, measure_traces, measure_tracks, read_traces

SETS = 60
KINESIN = Cargo(PAPER.motor("kinesin"), PAPER.motor("kinesin"), 1, 0)
CARGOS = {"one kinesin": KINESIN.changed({"plus.binding_rate": 0.7}), "3 against 3": TRUTH}
SECONDS = {"one kinesin": 100, "3 against 3": 200}  # of each of six beads
ENDS = {"ends": "detachment", "bleaching_rate": 0.05}
ABOUT_FLAWS = "offset|at rest|stuck|both ways|move alike|plus_end|thousand times"


def flawed_traces(case: str, seed: int) -> dict[str, float]:
    """The sets take turns in how samples are taken, and in the mains' frequency."""
    from instruments import FLAWED, trapped

    cargo = CARGOS[case]
    flaws = FLAWED._replace(
        sampling=("means", "picked", "filtered")[seed % 3], mains=(50, 60)[seed % 2]
    )
    traces = read_traces(trapped(cargo, flaws, seed, seconds=SECONDS[case]), offset="auto")
    best = fit_traces(traces, start_near(cargo, seed), FREE, TRAP, seed, starts=1)
    return {
        "called poor": best.goodness.is_poor,
        "intervals that cover": np.mean(covers(best.intervals(), cargo)),
        "p above 0.99": best.p_value > 0.99,
    }


def flawed_movies(seed: int) -> dict[str, float]:
    from instruments import Movie, landed

    movie = Movie(stuck=0.1, reversed=0.35, spread=180, loss_rate=0.2)
    tracks = pd.concat(
        landed(KINESIN.plus, movie._replace(fewest_points=fewest), 2 * seed + number).assign(
            movie=number
        )
        for number, fewest in enumerate((3, 10))
    )
    options = {"plus_end": "unknown", "loss_rate": movie.loss_rate, **ENDS}
    start = KINESIN.changed({"plus.unbinding_rate": 0.5, "plus.forward_velocity": 0.7})
    best = fit_tracks(tracks, start, ["unbinding_rate", "forward_velocity"], seed=seed, **options)
    measured = measure_tracks(tracks, **options).estimates()["value"]
    return {
        "called poor": best.goodness.is_poor,
        "intervals that cover": np.mean(covers(best.intervals(), KINESIN)),
        "attachment time over the true one": measured["attachment_time"],
        "attachment distance over the true one": measured["attachment_distance"],
    }


def clean(seed: int) -> dict[str, float]:
    from instruments import Flaws, Movie, landed, trapped

    def warns(work: partial) -> bool:
        with warnings.catch_warnings(record=True, action="always") as caught:
            work()
        return any(re.search(ABOUT_FLAWS, str(each.message)) for each in caught)

    def measured(cargo: Cargo) -> None:
        measure_traces(read_traces(trapped(cargo, Flaws(), seed, seconds=60)))

    found = {f"{case}, warned": warns(partial(measured, cargo)) for case, cargo in CARGOS.items()}
    tracks = landed(KINESIN.plus, Movie(), seed)
    return found | {"a movie, warned": warns(partial(measure_tracks, tracks, **ENDS))}


def main() -> None:
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        report("clean recordings", pool.map(clean, range(SETS)))
        report("pairs of flawed movies", pool.map(flawed_movies, range(SETS)))
        for case in CARGOS:
            report(
                f"flawed traces of {case}",
                pool.map(
                    partial(flawed_traces, case),
                    range(SETS if case == "one kinesin" else SETS // 2),
                ),
            )

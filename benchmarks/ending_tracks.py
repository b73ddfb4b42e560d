"""Tracks that end at detachment: coverage, speed, and one motor's lifetime beside pylake's."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from cells import TYPICAL
from measure import PAPER, covers, report, spread

from tugcore import Cargo, film, fit_tracks, measure_tracks, transport

SECONDS = "seconds with intervals"
SETS = 100
TRACKS = 600  # that are left after the short ones are dropped
FRAME_RATE = 10
FRAMES = 400
FEWEST_POINTS = 4
ENDS = {"ends": "detachment", "bleaching_rate": 0.05}
KINESIN = PAPER.motor("kinesin")
FREE = ["unbinding_rate", "binding_rate", "forward_velocity"]
CASES = {
    "1 motor": (Cargo(KINESIN, KINESIN, 1, 0), ["unbinding_rate", "forward_velocity"]),
    "2 motors": (Cargo(KINESIN, KINESIN, 2, 0), FREE),
    "1 + 1 motors": (TYPICAL.changed({"n_both": 1}), FREE),
}


def filmed(cargo: Cargo, seed: int, gaps: float = 0.03) -> pd.DataFrame:
    tracks = film(
        cargo, 2 * TRACKS, FRAMES, FRAME_RATE, (0.015, 0.03), 0.1, seed, gaps=gaps, **ENDS
    )
    tracks = tracks[tracks.groupby("track")["x"].transform("size") >= FEWEST_POINTS]
    return tracks[tracks["track"].isin(tracks["track"].unique()[:TRACKS])]


def one_set(case: str, seed: int) -> dict[str, float]:
    cargo, free = CASES[case]
    tracks = filmed(cargo, seed)
    start = cargo.changed({"both.unbinding_rate": 0.5, "both.forward_velocity": 0.8})
    began = time.process_time()
    best = fit_tracks(tracks, start, free, exposure=0.1, seed=seed, **ENDS)
    found = best.intervals()
    seconds = time.process_time() - began
    is_covered = covers(found, cargo)
    unbinding = found.loc["plus.unbinding_rate"]
    measured = measure_tracks(tracks, **ENDS).estimates().loc["attachment_time"]
    return {
        "intervals that cover the truth": np.mean(is_covered),
        **{f"  {name}": each for name, each in zip(found.index, is_covered, strict=True)},
        "called poor": bool(best.goodness.is_poor),
        "fitted unbinding rate over the true one": unbinding["value"] / cargo.plus.unbinding_rate,
        "its half-width": np.log(unbinding["high"] / unbinding["low"]) / 2,
        "measured attachment time over the true one": measured["value"]
        / transport(cargo)["attachment_time"],
        SECONDS: seconds,
    }


def beside_pylake(seed: int) -> dict[str, float]:
    """Its fit knows no bleaching and no movie's end, so this film has next to none."""
    from lumicks.pylake import DwelltimeModel

    tracks = film(CASES["1 motor"][0], TRACKS, 20_000, FRAME_RATE, seed=seed, ends="detachment")
    tracks = tracks[tracks.groupby("track")["x"].transform("size") >= FEWEST_POINTS]
    ours = measure_tracks(tracks, ends="detachment").estimates().at["attachment_time", "value"]
    dwells = (tracks.groupby("track").size().to_numpy() - 1) / FRAME_RATE
    theirs = DwelltimeModel(
        dwells,
        min_observation_time=(FEWEST_POINTS - 1) / FRAME_RATE,
        discretization_timestep=1 / FRAME_RATE,
    ).lifetimes[0]
    return {"ours": ours, "pylake's": theirs, "the gap between them": abs(ours - theirs)}


def main() -> None:
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        for case in CASES:
            rows = list(pool.map(partial(one_set, case), range(SETS)))
            seconds = [row.pop(SECONDS) for row in rows]
            report(f"sets of {case}", rows)
            print(f"  {SECONDS}: {spread(seconds)}")
        report(
            "lifetimes of one motor, over the true one", pool.map(beside_pylake, range(SETS // 5))
        )

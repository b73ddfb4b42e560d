"""Comparisons of cells that differ: false claims, coverage, power and speed."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from measure import PAPER, covers, report, spread

from tugcore import Cargo, Fit, compare_tracks, film, fit_conditions
from tugcore.fitting.goodness import POOR_FIT
from tugcore.model.cargo import parameter_of

TYPICAL = Cargo(
    plus=PAPER.motor("droplet_kinesin"), minus=PAPER.motor("dynein"), n_plus=3, n_minus=3
)
CHANGED = "minus.unbinding_rate"
CANDIDATES = ["unbinding_rate", "forward_velocity"]  # of each team
SPEED_SPREAD = 0.1  # between cells, of the logarithm
RATE_SPREAD = 0.2
TRACKS = 20  # a cell
FRAMES = 300
FRAME_RATE = 10
EXPOSURE = 0.1  # s
NOISE = 0.02  # µm
SHAM_PAIRS = 100
UNEQUAL = (60, 25, 8, 4, 2, 1)  # tracks of each cell


def one_cell(cargo: Cargo, random: np.random.Generator) -> Cargo:
    """It has its own speed, and its own two unbinding rates."""
    speed = random.lognormal(0, SPEED_SPREAD)
    factors = {}
    for team in ("plus", "minus"):
        factors[f"{team}.forward_velocity"] = speed
        factors[f"{team}.backward_velocity"] = speed
        factors[f"{team}.unbinding_rate"] = random.lognormal(0, RATE_SPREAD)
    changes = {name: factor * parameter_of(cargo, name) for name, factor in factors.items()}
    return cargo.changed(changes, keep_backward_slope=False)


def experiment(
    sizes: tuple[int, ...],
    seed: int,
    factor: float = 1,
    cells_differ: bool = True,
    frames: int = FRAMES,
) -> dict[str, pd.DataFrame]:
    """`sizes` has the tracks of each cell. The treatment multiplies CHANGED by `factor`."""
    random = np.random.default_rng([seed, len(sizes)])
    treated = TYPICAL.changed({CHANGED: factor * parameter_of(TYPICAL, CHANGED)})
    conditions = {}
    for condition, typical in (("control", TYPICAL), ("treated", treated)):
        cells = []
        for cell, tracks in enumerate(sizes):
            cargo = one_cell(typical, random) if cells_differ else typical
            own_seed = int(random.integers(2**31))
            points = film(cargo, tracks, frames, FRAME_RATE, NOISE, EXPOSURE, own_seed)
            cells.append(points.assign(replicate=cell, track=points["track"] + cell * max(sizes)))
        conditions[condition] = pd.concat(cells)
    return conditions


def fitted(conditions: dict[str, pd.DataFrame]) -> Fit:
    return fit_conditions(
        conditions, TYPICAL, which_changed=CANDIDATES, exposure=EXPOSURE, starts=1
    )


def sham_pair(sizes: tuple[int, ...], seed: int) -> dict[str, float]:
    conditions = experiment(sizes, seed)
    plain = compare_tracks(conditions)
    tested = plain.table.dropna()
    best = fitted(conditions)
    ratios = best.ratios()
    return {
        "differences cover 0": np.mean((tested["low"] <= 0) & (tested["high"] >= 0)),
        "a difference is claimed": bool(plain.holding),
        "ratios cover 1": np.mean((ratios["low"] <= 1) & (ratios["high"] >= 1)),
        "values cover the typical cell": np.mean(covers(best.intervals(), TYPICAL)),
        "a change is claimed": best.which_changed.at["none", "status"] == "ruled out",
        "poor": best.p_value < POOR_FIT,
    }


def doubled_pair(seed: int) -> dict[str, float]:
    best = fitted(experiment((TRACKS,) * 6, seed, factor=2))
    statuses = best.which_changed["status"]
    suspect = best.suspects.loc["treated", CHANGED]
    return {
        "the factor's interval covers 2": suspect["low"]
        <= 2 * suspect["reference"]
        <= suspect["high"],
        "a change is claimed": statuses["none"] == "ruled out",
        "the right one alone explains the data": statuses[CHANGED] == "explains the data",
        "poor": best.p_value < POOR_FIT,
    }


def widening(seed: int) -> float:
    """With identical cells, the mean width of the ratios over that without replicates."""
    named = experiment((TRACKS,) * 10, seed, cells_differ=False)
    pooled = {name: tracks.drop(columns="replicate") for name, tracks in named.items()}
    widths = []
    for conditions in (named, pooled):
        ratios = fit_conditions(
            conditions, TYPICAL, CANDIDATES, exposure=EXPOSURE, starts=1
        ).ratios()
        widths.append(np.log(ratios["high"] / ratios["low"]))
    return float(np.mean(widths[0] / widths[1]))


def timed(tracks: int) -> tuple[float, float]:
    """The seconds to compare ten cells a side, and to fit them with the default effort."""
    conditions = experiment((tracks,) * 10, seed=0, factor=2, frames=500)
    compare_tracks(experiment((2,) * 3, seed=0))  # loads the kernel
    start = time.process_time()
    compare_tracks(conditions)
    compared = time.process_time()
    fit_conditions(conditions, TYPICAL, which_changed=CANDIDATES, exposure=EXPOSURE).ratios()
    return compared - start, time.process_time() - compared


def main() -> None:
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        report("pairs of 6 cells, with a doubled rate", pool.map(doubled_pair, range(50)))
        for cells in (3, 5, 10):
            rows = pool.map(partial(sham_pair, (TRACKS,) * cells), range(SHAM_PAIRS))
            report(f"sham pairs of {cells} cells", rows)
        rows = pool.map(partial(sham_pair, UNEQUAL), range(30))
        report(f"sham pairs of cells with {UNEQUAL} tracks", rows)
        print(f"Identical cells widen the ratios by {spread(list(pool.map(widening, range(10))))}")
        for tracks, (compared, fit) in zip((20, 80), pool.map(timed, (20, 80)), strict=True):
            print(f"{tracks * 10_000} points: compared in {compared:.2f} s, fitted in {fit:.0f} s")

"""Fits to filmed tracks: coverage, false credit and speed. Then reading and cutting at scale."""

import resource
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import WT2, covers, share, spread

from tugcore import Cargo, film, fit_tracks, measure_tracks, read_tracks
from tugcore.fitting.goodness import POOR_FIT

TRUTH = WT2.changed({"n_plus": 3, "n_minus": 4})
FREE = ["unbinding_rate", "binding_rate", "forward_velocity"]
START = {"both.unbinding_rate": 0.5, "both.binding_rate": 2.5, "both.forward_velocity": 0.8}
# Its runs last about as long as its tracks, and its velocities are known very well.
SLOW = TRUTH.changed({"both.unbinding_rate": 0.01, "both.binding_rate": 0.06})
SLOW_START = {"both.unbinding_rate": 0.02, "both.binding_rate": 0.1, "both.forward_velocity": 0.8}
SLOW_BOUNDS = {"unbinding_rate": (1e-4, 20), "binding_rate": (1e-3, 20)}
FRAMES = 400
FRAME_RATE = 10
EXPOSURE = 0.1  # s, the whole frame
NOISE = (0.012, 0.035)  # µm
GAPS = 0.05
# The plainer models are simulated in ticks.
PLAINER_TRACKS = 200
TICKS_A_FRAME = 20
TICK = 1 / FRAME_RATE / TICKS_A_FRAME
BURN_IN_TICKS = 1000


def filmed(cargo: Cargo, tracks: int, seed: int) -> pd.DataFrame:
    return film(
        cargo, tracks, FRAMES, FRAME_RATE, noise=NOISE, exposure=EXPOSURE, seed=seed, gaps=GAPS
    )


def fitted(cargo: Cargo, tracks: int, seed: int) -> dict[str, float]:
    points = filmed(cargo, tracks, seed)
    start = time.process_time()
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        best = fit_tracks(points, cargo.changed(START), FREE, exposure=EXPOSURE, seed=seed)
    found = best.intervals()
    return {
        "seconds": time.process_time() - start,
        "covered": np.mean(covers(found, cargo)),
        "width": np.median(np.sqrt(found["high"] / found["low"])) - 1,
        "poor": best.p_value < POOR_FIT,
        "credited": best.is_better,
        "warned": any("too few" in str(warning.message) for warning in said),
    }


def slowly_switching(seed: int) -> dict[str, float]:
    points = filmed(SLOW, tracks=200, seed=seed)
    start = SLOW.changed(SLOW_START)
    with warnings.catch_warnings(action="ignore"):
        best = fit_tracks(points, start, FREE, exposure=EXPOSURE, bounds=SLOW_BOUNDS, seed=seed)
        found = best.intervals()
    hits = pd.Series(covers(found, SLOW), index=found.index)
    return {
        "velocities": hits.filter(like="velocity").mean(),
        "rates": hits.filter(like="rate").mean(),
        "poor": best.p_value < POOR_FIT,
    }


def diffusing(random: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    """The move of each track in each tick."""
    coefficient = random.uniform(0.005, 0.1)
    return np.sqrt(2 * coefficient * TICK) * random.standard_normal(shape)


def switching(
    random: np.random.Generator,
    shape: tuple[int, int],
    velocities: np.ndarray,
    speed_spread: float = 0,
) -> np.ndarray:
    """Between states with these velocities, at random rates. Each stay may have its own speed."""
    tracks, ticks = shape
    states = len(velocities)
    rates = random.uniform(0.2, 1.5, (states, states - 1)) * 2 / (states - 1)  # to each other one
    state = random.integers(states, size=tracks)
    factor = np.ones(tracks)
    moves = np.empty(shape)
    for tick in range(-BURN_IN_TICKS, ticks):
        chances = np.cumsum(rates[state] * TICK, axis=1)
        shift = (random.random((tracks, 1)) < chances).sum(axis=1)
        state = (state - shift) % states
        factor[shift > 0] = random.lognormal(0, speed_spread, np.count_nonzero(shift))
        moves[:, max(tick, 0)] = factor * velocities[state] * TICK
    return moves


def running_and_pausing(
    random: np.random.Generator, shape: tuple[int, int], speed_spread: float = 0
) -> np.ndarray:
    velocities = np.array([1, 0, -1]) * random.uniform(0.3, 0.9, 3)
    return switching(random, shape, velocities, speed_spread)


def with_slow_runs(random: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    fast = np.array([1, -1]) * random.uniform(0.4, 0.9, 2)
    return switching(random, shape, np.array([*fast, 0, *(fast * random.uniform(0.2, 0.6, 2))]))


PLAINER = {"diffusion": diffusing, "three states": running_and_pausing}
# Neither is a rival that the fit knows, and neither is a tug-of-war.
COORDINATED = {
    "five states": with_slow_runs,
    "speeds that vary from run to run": partial(running_and_pausing, speed_spread=0.3),
}


def plainer(model: str, seed: int, cargo: Cargo = TRUTH, **options: Any) -> bool:
    """Whether tracks of a plainer model are credited to the tug-of-war."""
    random = np.random.default_rng(seed)
    moves = (PLAINER | COORDINATED)[model](random, (PLAINER_TRACKS, FRAMES * TICKS_A_FRAME))
    x = np.cumsum(moves, axis=1).reshape(PLAINER_TRACKS, FRAMES, TICKS_A_FRAME).mean(axis=2)
    x += random.uniform(*NOISE, (PLAINER_TRACKS, 1)) * random.standard_normal(x.shape)
    track, frame = np.nonzero(random.random(x.shape) >= GAPS)
    columns = {"track": track, "frame": frame, "time": frame / FRAME_RATE, "x": x[track, frame]}
    with warnings.catch_warnings(action="ignore"):
        best = fit_tracks(
            pd.DataFrame(columns), cargo, FREE, exposure=EXPOSURE, seed=seed, **options
        )
    return best.is_better


def write(path: Path, tracks: int, frames: int) -> None:
    points = film(TRUTH, tracks=100, frames=tracks * frames // 100, noise=0.02, seed=1)
    place = np.arange(len(points))
    table = {"track": place // frames, "t (s)": place % frames / 30, "x (µm)": points["x"]}
    table["y (µm)"] = np.random.default_rng(1).normal(0, 0.02, len(points))
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.5f")


def read_and_cut(path: Path) -> tuple[float, float]:
    """Seconds after the kernel is loaded, and the process's peak MB."""
    measure_tracks(filmed(TRUTH, tracks=1, seed=0))
    start = time.perf_counter()
    measure_tracks(read_tracks(path))
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def scaling() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool,
    ):
        for tracks, frames in ((1000, 1000), (10_000, 1000), (1, 10**5), (1, 10**6)):
            path = Path(folder) / "tracks.csv"
            pool.submit(write, path, tracks, frames).result()
            seconds, peak = pool.submit(read_and_cut, path).result()
            print(f"{tracks} tracks of {frames} points: {seconds:.2f} s, {peak:.0f} MB")


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for tracks, sets in ((400, 60), (20, 40)):
            rows = pd.DataFrame(pool.map(partial(fitted, TRUTH, tracks), range(sets)))
            counts = ", ".join(f"{c} {rows[c].sum()}" for c in ("poor", "credited", "warned"))
            print(f"{sets} sets of {tracks} tracks: covered {share(rows['covered'])}; {counts}")
            print(f"  half-width {spread(rows['width'])}; seconds {spread(rows['seconds'])}")
        rows = pd.DataFrame(pool.map(slowly_switching, range(40)))
        covered = f"velocities {share(rows['velocities'])}, rates {share(rows['rates'])}"
        print(
            f"40 sets of 200 slow tracks: covered {covered}; poor {rows['poor'].sum()}", flush=True
        )
        for model in PLAINER:
            credited = list(pool.map(partial(plainer, model), range(10)))
            print(f"{model}: {sum(credited)} of {len(credited)} credited to the tug-of-war")
        rows = pd.DataFrame(pool.map(partial(fitted, WT2, 400), range(2)))
        print(f"6 against 6 motors: seconds {spread(rows['seconds'])}", flush=True)
    scaling()

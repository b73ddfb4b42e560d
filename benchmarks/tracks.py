"""Fits to filmed tracks: coverage, false credit and speed. Then reading and cutting at scale."""

import resource
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from measure import WT2, covers, share, spread

from tugcore import Cargo, film, fit_tracks, measure_tracks, read_tracks

TRUTH = WT2.changed({"n_plus": 3, "n_minus": 4})
FREE = ["unbinding_rate", "binding_rate", "forward_velocity"]
START = {"both.unbinding_rate": 0.5, "both.binding_rate": 2.5, "both.forward_velocity": 0.8}
FRAMES, FRAME_RATE, EXPOSURE, NOISE, GAPS = 400, 10, 0.1, (0.012, 0.035), 0.05


def filmed(cargo: Cargo, tracks: int, seed: int) -> pd.DataFrame:
    return film(cargo, tracks, FRAMES, FRAME_RATE, NOISE, EXPOSURE, seed, gaps=GAPS)


def fitted(cargo: Cargo, tracks: int, seed: int) -> dict[str, float]:
    points, start = filmed(cargo, tracks, seed), time.process_time()
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        best = fit_tracks(points, cargo.changed(START), FREE, EXPOSURE, seed=seed)
    found = best.intervals()
    return {
        "seconds": time.process_time() - start,
        "covered": np.mean(covers(found, cargo)),
        "width": np.median(np.sqrt(found["high"] / found["low"])) - 1,
        "poor": best.p_value < 0.01,
        "credited": best.is_better,
        "warned": any("too few" in str(warning.message) for warning in said),
    }


def plainer(model: str, seed: int) -> bool:
    """Whether tracks of diffusion, or of runs and pauses, are credited to the tug-of-war."""
    random, shape = np.random.default_rng(seed), (200, FRAMES * (fine := 20))
    tick = 1 / FRAME_RATE / fine
    if model == "diffusion":
        moves = np.sqrt(2 * random.uniform(0.005, 0.1) * tick) * random.standard_normal(shape)
    else:
        velocities = np.array([1, 0, -1]) * random.uniform(0.3, 0.9, 3)
        rates, state = random.uniform(0.2, 1.5, (3, 2)), random.integers(3, size=shape[0])
        moves = np.empty(shape)
        for column in [0] * 1000 + list(range(shape[1])):
            chances = np.cumsum(rates[state] * tick, axis=1)
            state = (state - (random.random((shape[0], 1)) < chances).sum(axis=1)) % 3
            moves[:, column] = velocities[state] * tick
    x = np.cumsum(moves, axis=1).reshape(shape[0], FRAMES, fine).mean(axis=2)
    x += random.uniform(*NOISE, (shape[0], 1)) * random.standard_normal(x.shape)
    track, frame = np.nonzero(random.random(x.shape) >= GAPS)
    columns = {"track": track, "frame": frame, "time": frame / FRAME_RATE, "x": x[track, frame]}
    with warnings.catch_warnings(action="ignore"):
        return fit_tracks(pd.DataFrame(columns), TRUTH, FREE, EXPOSURE, seed=seed).is_better


def write(path: Path, tracks: int, frames: int) -> None:
    points = film(TRUTH, 100, tracks * frames // 100, 30, 0.02, seed=1)
    place = np.arange(len(points))
    table = {"track": place // frames, "t (s)": place % frames / 30, "x (µm)": points["x"]}
    table["y (µm)"] = np.random.default_rng(1).normal(0, 0.02, len(points))
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.5f")


def read_and_cut(path: Path) -> tuple[float, float]:
    """Seconds after the kernel is loaded, and the process's peak MB."""
    measure_tracks(filmed(TRUTH, 1, 0))
    start = time.perf_counter()
    measure_tracks(read_tracks(path))
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def scaling() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool,
    ):
        for tracks, frames in ((1000, 1000), (10_000, 1000), (1, 10**5), (1, 10**6)):
            pool.submit(write, path := Path(folder) / "tracks.csv", tracks, frames).result()
            seconds, peak = pool.submit(read_and_cut, path).result()
            print(f"{tracks} tracks of {frames} points: {seconds:.2f} s, {peak:.0f} MB")


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for tracks, sets in ((400, 60), (20, 40)):
            rows = pd.DataFrame(pool.map(partial(fitted, TRUTH, tracks), range(sets)))
            counts = ", ".join(f"{c} {rows[c].sum()}" for c in ("poor", "credited", "warned"))
            print(f"{sets} sets of {tracks} tracks: covered {share(rows['covered'])}; {counts}")
            print(f"  half-width {spread(rows['width'])}; seconds {spread(rows['seconds'])}")
        for model in ("diffusion", "three states"):
            credited = list(pool.map(partial(plainer, model), range(10)))
            print(f"{model}: {sum(credited)} of {len(credited)} credited to the tug-of-war")
        rows = pd.DataFrame(pool.map(partial(fitted, WT2, 400), range(2)))
        print(f"6 against 6 motors: seconds {spread(rows['seconds'])}", flush=True)
    scaling()

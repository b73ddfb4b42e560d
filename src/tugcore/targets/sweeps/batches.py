"""Finding the points of a sweep that are not cached yet, and computing them in batches."""

import logging
from functools import partial
from pathlib import Path

import numpy as np

from tugcore.targets.sweeps.costs import event_rates
from tugcore.targets.sweeps.grid import SLICE, Grid
from tugcore.targets.sweeps.parts import work_of
from tugcore.targets.sweeps.point_store import PointStore
from tugcore.targets.sweeps.settings import SweepSettings

_SECONDS_A_FILE = 10.0  # so that a killed batch loses little
log = logging.getLogger("tugcore")
# Columns part, point, batch and seconds: one row for each piece of work.
Work = dict[str, np.ndarray]


def valid_points(grid: Grid, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The valid ones among these points, and their rows."""
    rows = grid.rows(points)
    invalid = list(grid.problems(rows))
    return np.delete(points, invalid), np.delete(rows, invalid, axis=0)


def plan_batches(spec: SweepSettings, cache: Path, batch_time: float) -> Work:
    pieces = []
    for number, (variant, part) in enumerate(work_of(spec)):
        grid = Grid(variant)
        points, seconds = _absent_points(grid, PointStore(cache, part).load(), batch_time)
        log.info("%s: %d of %d points are new", part.kind, len(points), grid.size)
        pieces.append((np.full(len(points), number, np.int16), points, seconds))
    parts, points, seconds = map(np.concatenate, zip(*pieces, strict=True))
    batch = _even_shares(seconds, at_least=batch_time)
    log.info("%d batches, about %.0f s on one core", len(np.unique(batch)), seconds.sum())
    return {"part": parts, "point": points, "batch": batch, "seconds": seconds}


def run_batch(spec: SweepSettings, cache: Path, work: Work) -> None:
    done = 0
    for number, (variant, part) in enumerate(work_of(spec)):
        is_of_part = work["part"] == number
        if not is_of_part.any():
            continue
        grid = Grid(variant)
        points = work["point"][is_of_part]
        file_of_point = _even_shares(work["seconds"][is_of_part], at_least=_SECONDS_A_FILE)
        cuts_for_time = np.flatnonzero(np.diff(file_of_point)) + 1
        cuts_for_memory = np.arange(SLICE, len(points), SLICE)
        for piece in np.split(points, np.union1d(cuts_for_time, cuts_for_memory)):
            PointStore(cache, part).compute(grid, grid.rows(piece))
            done += len(piece)
            log.info("%d of %d done", done, len(work["point"]))


def _absent_points(
    grid: Grid, store: PointStore, batch_time: float
) -> tuple[np.ndarray, np.ndarray]:
    """The valid points that a store lacks, and the seconds that each will take."""
    slices = []
    for every in grid.slices():
        points, rows = valid_points(grid, every)
        is_new = store.find(rows) < 0
        new_rows = rows[is_new]
        seconds = store.part.seconds(new_rows)
        if seconds.sum() > batch_time:  # or the solver, which is slow to load, would change nothing
            seconds = store.part.seconds(new_rows, partial(event_rates, grid))
        slices.append((points[is_new], seconds, store.part.identities(new_rows)[:, 0]))
    points, seconds, ids = map(np.concatenate, zip(*slices, strict=True))
    _, first_of_each = np.unique(ids, return_index=True)  # a point may occur twice
    first_of_each.sort()
    return points[first_of_each], seconds[first_of_each]


def _even_shares(seconds: np.ndarray, at_least: float) -> np.ndarray:
    """Number consecutive groups from 0, so that each costs about `at_least` or more."""
    total = seconds.sum()
    before = np.cumsum(seconds) - seconds
    shares = np.floor(before * max(total // at_least, 1) / max(total, 1e-300))
    return np.unique(shares, return_inverse=True)[1].astype(np.int32)

"""A sweep's table: one row a point, written a slice at a time."""

import logging
import math
from pathlib import Path

import numpy as np

from tugcore.cache.files import replacing
from tugcore.model.quantities import MOTILITY_STATES, bracketed
from tugcore.targets.sweeps.grid import Grid
from tugcore.targets.sweeps.parts import DISTRIBUTIONS, parts_of
from tugcore.targets.sweeps.point_store import PointStore
from tugcore.targets.sweeps.settings import SweepSettings

log = logging.getLogger("tugcore")


def write_sweep_table(
    spec: SweepSettings, cache: Path, path: Path, rough: bool = False
) -> list[Path]:
    """Columns are the axes, the quantities, `status` (ok, partial or failed) and `reason`.

    Return the cache files that it came from.
    """
    grid = Grid(spec)
    incomplete = 0
    stores = [PointStore(cache, part).load() for part in parts_of(spec)]
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        for points in grid.slices():
            columns = _slice(spec, grid, stores, points)
            if rough:
                columns["quality"] = np.full(len(points), "rough")
            if points[0] == 0:
                file.write(",".join(columns) + "\n")
            incomplete += int((columns["status"] != "ok").sum())
            # Several times quicker than pandas, which matters at a million rows.
            texts = [_texts(values) for values in columns.values()]
            file.writelines(",".join(cells) + "\n" for cells in zip(*texts, strict=True))
    if incomplete:
        log.warning("%d of %d points lack values; see the column 'reason'", incomplete, grid.size)
    return [file for store in stores for file in store.files]


def _slice(
    spec: SweepSettings, grid: Grid, stores: list[PointStore], points: np.ndarray
) -> dict[str, np.ndarray]:
    rows = grid.rows(points)
    reasons = grid.problems(rows)
    valid = np.delete(np.arange(len(points)), list(reasons))
    found: dict[str, np.ndarray] = {}
    columns_of = {q: [q, f"{q}_stderr", f"{q}_count"] for q in spec["quantities"]}
    for store in stores:
        values = np.full((len(points), len(store.part.columns)), np.nan)
        values[valid], failed = store.fetch(grid, rows[valid])
        reasons |= {int(valid[index]): reason for index, reason in failed.items() if reason}
        found |= dict(zip(store.part.columns, values.T, strict=True))
        if store.part.kind in DISTRIBUTIONS:
            columns_of[store.part.kind] = list(store.part.columns)
    shown = {name: found[name] for names in columns_of.values() for name in names if name in found}

    absent = np.column_stack([np.isnan(shown[names[0]]) for names in columns_of.values()])
    status = np.select([absent.all(axis=1), absent.any(axis=1)], ["failed", "partial"], "ok")
    reason = np.full(len(points), "", object)
    for index in np.flatnonzero(absent.any(axis=1)).tolist():
        lacking = [q for q, gap in zip(columns_of, absent[index].tolist(), strict=True) if gap]
        text = reasons.get(index) or f"no samples, or no such motion: {' '.join(lacking)}"
        reason[index] = '"' + text.replace('"', '""') + '"'
    if "motility" in shown:
        codes = np.nan_to_num(shown["motility"], nan=-1).astype(int)
        shown["motility"] = np.array([*map(bracketed, MOTILITY_STATES), ""])[codes]
    leading = {}
    if grid.combine == "one_at_a_time":
        leading["varied"] = np.array(list(grid.axes))[grid.varied(points)]
    return {**leading, **grid.coordinates(points), **shown, "status": status, "reason": reason}


def _texts(values: np.ndarray) -> list[str]:
    if values.dtype.kind != "f":
        return values.tolist()
    return ["" if math.isnan(value) else f"{value:.12g}" for value in values.tolist()]

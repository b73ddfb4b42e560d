"""The columns of a sweep's table, a slice of its points at a time."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from tugcore.inputs.columns import NAME
from tugcore.model.quantities import MEAN_BOUND, MOTILITY_STATES, bracketed
from tugcore.targets.sweeps.grid import Grid, variants_of
from tugcore.targets.sweeps.parts import DISTRIBUTIONS, Part, parts_of, work_of
from tugcore.targets.sweeps.settings import SweepSettings

Columns = dict[str, np.ndarray]
# As Part.compute, which a cache may spare.
Fetch = Callable[[Part, Grid, np.ndarray], tuple[np.ndarray, dict[int, str]]]


def slices_of(spec: SweepSettings, fetch: Fetch) -> Iterator[Columns]:
    """Columns are the axes, the quantities, `status` (ok, partial or failed) and `reason`."""
    columns_of = _columns_by_quantity(spec)
    for variant in variants_of(spec):
        grid = Grid(variant)
        for points in grid.slices():
            found, reasons = _computed(variant, grid, points, fetch)
            found |= dict.fromkeys(_of_absent_species(spec, grid), np.zeros(len(points)))
            yield {
                **labels_of(variant, points),
                **_coordinates(grid, points),
                **_quantities(found, reasons, columns_of, len(points), grid.cargo.is_elastic),
            }


def labels_of(variant: SweepSettings, points: np.ndarray) -> Columns:
    """The columns that hold the user's own words."""
    labels = zip(variant["choices"], variant["variants"][0]["labels"], strict=True)
    columns = {axis: np.full(len(points), label) for axis, label in labels}
    return columns | ({NAME: np.array(variant["names"])[points]} if variant["names"] else {})


def _columns_by_quantity(spec: SweepSettings) -> dict[str, list[str]]:
    """Those that any variant has."""
    parts = [part for _, part in work_of(spec)]
    known = {column for part in parts for column in part.columns}
    found = {}
    for name in spec["quantities"]:
        if name in DISTRIBUTIONS:
            own = (column for part in parts if part.kind == name for column in part.columns)
            found[name] = list(dict.fromkeys(own))
        else:
            found[name] = [name + end for end in ("", "_stderr", "_count") if name + end in known]
    return found


def _of_absent_species(spec: SweepSettings, grid: Grid) -> list[str]:
    """The bound numbers of species that only other variants have."""
    counted = [name for name in spec["quantities"] if name.startswith((MEAN_BOUND, "trap_bound_"))]
    return [name for name in counted if name.split("_", 2)[2] not in grid.cargo.species]


def _computed(
    variant: SweepSettings, grid: Grid, points: np.ndarray, fetch: Fetch
) -> tuple[Columns, dict[int, str]]:
    rows = grid.rows(points)
    reasons = grid.problems(rows)
    valid = np.delete(np.arange(len(points)), list(reasons))
    found: Columns = {}
    for part in parts_of(variant):
        values = np.full((len(points), len(part.columns)), np.nan)
        values[valid], failed = fetch(part, grid, rows[valid])
        reasons |= {int(valid[index]): reason for index, reason in failed.items() if reason}
        found |= dict(zip(part.columns, values.T, strict=True))
    return found, reasons


def _coordinates(grid: Grid, points: np.ndarray) -> Columns:
    if grid.combine != "one_at_a_time":
        return grid.coordinates(points)
    return {"varied": np.array(list(grid.axes))[grid.varied(points)], **grid.coordinates(points)}


def _quantities(
    found: Columns,
    reasons: Mapping[int, str],
    columns_of: Mapping[str, list[str]],
    count: int,
    is_elastic: bool,
) -> Columns:
    nothing = np.full(count, np.nan)
    shown = {name: found.get(name, nothing) for names in columns_of.values() for name in names}
    absent = np.column_stack([np.isnan(shown[names[0]]) for names in columns_of.values()])
    status = np.select([absent.all(axis=1), absent.any(axis=1)], ["failed", "partial"], "ok")
    why = "no samples, or not solved for springs" if is_elastic else "no samples, or no such motion"
    reason = np.full(count, "", object)
    for index in np.flatnonzero(absent.any(axis=1)).tolist():
        lacking = [q for q, gap in zip(columns_of, absent[index].tolist(), strict=True) if gap]
        reason[index] = reasons.get(index) or f"{why}: {' '.join(lacking)}"
    if "motility" in shown:
        codes = np.nan_to_num(shown["motility"], nan=-1).astype(int)
        shown["motility"] = np.array([*map(bracketed, MOTILITY_STATES), ""])[codes]
    return {**shown, "status": status, "reason": reason}

"""A sweep's table as a file, with one row a point."""

import logging
import math
from pathlib import Path

import numpy as np

from tugcore.cache.files import as_text, replacing
from tugcore.inputs.columns import NAME
from tugcore.targets.sweeps.columns import slices_of
from tugcore.targets.sweeps.parts import work_of
from tugcore.targets.sweeps.point_store import PointStore
from tugcore.targets.sweeps.settings import SweepSettings

log = logging.getLogger("tugcore")


def write_sweep_table(
    spec: SweepSettings, cache: Path, path: Path, rough: bool = False
) -> list[Path]:
    """Return the cache files that it came from."""
    parts = {part.key: part for _, part in work_of(spec)}
    stores = {key: PointStore(cache, part).load() for key, part in parts.items()}
    slices = slices_of(spec, fetch=lambda part, grid, rows: stores[part.key].fetch(grid, rows))
    written = incomplete = 0
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        for columns in slices:
            status = columns["status"]
            for name in columns.keys() & {*spec["choices"], NAME, "reason"}:
                columns[name] = np.array(list(map(_quoted, columns[name].tolist())), object)
            if rough:
                columns["quality"] = np.full(len(status), "rough")
            if not written:
                file.write(",".join(columns) + "\n")
            written += len(status)
            incomplete += int((status != "ok").sum())
            # Several times quicker than pandas, which matters at a million rows.
            texts = [_texts(values) for values in columns.values()]
            file.writelines(",".join(cells) + "\n" for cells in zip(*texts, strict=True))
    if incomplete:
        log.warning("%d of %d points lack values; see the column 'reason'", incomplete, written)
    return [file for store in stores.values() for file in store.files]


def _quoted(text: str) -> str:
    return '"' + as_text(text).replace('"', '""') + '"' if text else ""


def _texts(values: np.ndarray) -> list[str]:
    if values.dtype.kind != "f":
        return values.tolist()
    return ["" if math.isnan(value) else f"{value:.12g}" for value in values.tolist()]

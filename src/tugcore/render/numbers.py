"""The numbers that a figure shows, read back from what was drawn, so that they cannot differ."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch

COLUMNS = ["panel", "series", "kind", "x", "y", "value", "x_is", "y_is"]
Series = tuple[Any, str, dict[str, Any]]  # an artist, its kind, and its x, y and any value


def numbers_of(figure: Figure) -> pd.DataFrame:
    """A row a point. `x_is` and `y_is` are the axis's label, or the name at that point."""
    tables = []
    for place, axes in enumerate(figure.axes, start=1):
        if axes.axison and axes.get_label() != "<colorbar>":
            tables += _of_panel(axes, axes.get_title("left") or str(place))
    return pd.concat(tables) if tables else pd.DataFrame(columns=COLUMNS)


def _of_panel(axes: Axes, panel: str) -> list[pd.DataFrame]:
    tables = []
    unnamed = count(1)
    for artist, kind, columns in _series_in(axes):
        label = str(artist.get_label() or "_")
        name = f"{kind} {next(unnamed)}" if label.startswith("_") else label
        tables.append(pd.DataFrame(columns).assign(panel=panel, series=name, kind=kind))
    if not tables:
        return []
    table = pd.concat(tables, ignore_index=True)
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        texts = [" ".join(label.get_text().split()) for label in axis.get_majorticklabels()]
        ticks = zip(axis.get_majorticklocs(), texts, strict=False)
        named = {at: text for at, text in ticks if _is_a_name(text)}
        label = " ".join(axis.get_label_text().split())
        table[f"{name}_is"] = table[name].round().map(named).fillna(label) if named else label
    return [table.reindex(columns=COLUMNS)]


def _is_a_name(text: str) -> bool:
    try:
        float(text.replace("−", "-"))
    except ValueError:
        return bool(text) and not text.startswith("$\\mathdefault")
    return False


def _series_in(axes: Axes) -> Iterator[Series]:
    for line in axes.lines:
        if line.get_transform() == axes.transData:  # and not a line across the panel
            kind = "points" if line.get_linestyle() == "None" else "line"
            yield line, kind, _xy(line.get_xydata())
    for bars in axes.containers:
        if isinstance(bars, BarContainer) and len(bars):
            middles = np.array([bar.get_center() for bar in bars])
            is_upright = bars.orientation == "vertical"
            middles[:, int(is_upright)] = bars.datavalues
            yield bars, "bars", _xy(middles)
    for patch in axes.patches:
        if isinstance(patch, StepPatch):
            values, edges, _ = patch.get_data()
            yield patch, "histogram", {"x": (edges[1:] + edges[:-1]) / 2, "y": values}
    for image in axes.images:
        y, x = np.indices(image.get_size()).reshape(2, -1)
        yield image, "map", {"x": x, "y": y, "value": _flat(image.get_array())}
    for collection in axes.collections:
        yield from _of_collection(collection)


def _of_collection(collection: Any) -> Iterator[Series]:
    if isinstance(collection, QuadMesh):
        corners = np.asarray(collection.get_coordinates())
        middles = (corners[1:, 1:] + corners[:-1, :-1]) / 2
        yield collection, "map", _xy(middles) | {"value": _flat(collection.get_array())}
    elif isinstance(collection, PathCollection):
        yield collection, "points", _xy(collection.get_offsets())
    elif isinstance(collection, LineCollection | PolyCollection) and collection.get_paths():
        # Here the value numbers the pieces, such as the two ends of each interval.
        pieces = [np.asarray(path.vertices) for path in collection.get_paths()]
        piece = np.repeat(np.arange(len(pieces)) + 1, list(map(len, pieces)))
        kind = "pieces" if isinstance(collection, LineCollection) else "band"
        yield collection, kind, _xy(np.concatenate(pieces)) | {"value": piece}


def _xy(points: Any) -> dict[str, Any]:
    x, y = _flat(points).reshape(-1, 2).T
    return {"x": x, "y": y}


def _flat(values: Any) -> np.ndarray:
    return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)).ravel()

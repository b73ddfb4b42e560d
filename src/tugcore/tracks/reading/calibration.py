"""The units of a table of tracks, and the size of its pixel, as far as the table shows them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import as_text
from tugcore.inputs.cells import Cell
from tugcore.inputs.numbers import Numbers, is_bare_number
from tugcore.tracks.pixels import common_divisor
from tugcore.tracks.points import AXES, Points, stated
from tugcore.tracks.reading.formats import NUMERIC
from tugcore.tracks.reading.layout import Layout
from tugcore.tracks.reading.texts import unit_in_titles
from tugcore.units import is_camera_unit

_SAME_RATIO = 0.01  # relative; the pixels may be printed with few digits


def with_units(
    table: pd.DataFrame, units: Mapping[str, str], titles: list[Cell], layout: Layout
) -> Points:
    in_column = list(as_text(table["unit"]).dropna().unique()) if "unit" in table else []
    if len(in_column) > 1:
        raise InputError(
            f"its unit column holds both {in_column[0]} and {in_column[1]}; split the file"
        )
    points = Points(
        kind=layout.format.name,
        table=table.filter(["track", "group", *NUMERIC]).copy(),
        length_unit=units["x"] or next(iter(in_column), "") or unit_in_titles(titles, "µm"),
        is_drawn=layout.format.is_drawn,
        is_polar=layout.format.is_polar,
        headings={role: list(map(layout.name_of, ks)) for role, ks in layout.places.items() if ks},
    )
    own = points.table
    if layout.format.hides_units:
        units = _units_by_numbers(points, units)
    _find_pixel(points, layout)
    for axis in AXES[1:]:
        if units.get(axis, "") not in ("", points.length_unit) and own[axis].any():
            factor = stated(units[axis], "µm")
            if (factor is None) != (points.length is None):
                raise InputError(f"x and {axis} have different units; give both in µm")
            own[axis] *= factor / points.length if factor and points.length else 1
    if "time" in own:
        given = units["time"] or unit_in_titles(titles, "s")
        points.time_unit = given or layout.format.bare_time
        points.is_time_unit_assumed = not given
        if is_camera_unit(points.time_unit) and "frame" not in own:
            own["frame"] = own.pop("time")
    if "order" in own:  # numbers the points, and so serves only where the times state nothing
        order = own.pop("order")
        if not ("time" in own and own["time"].any()):
            own["frame"] = order
    return points


def _units_by_numbers(points: Points, units: Mapping[str, str]) -> dict[str, str]:
    """Pixels are whole, and frames follow one by one. Any other numbers are in µm and s."""
    table = points.table
    points.length_unit = points.length_unit or ("µm" if (table["x"] % 1).any() else "pixel")
    if "time" not in table or units["time"]:
        return dict(units)
    steps = table.groupby("track", observed=True)["time"].diff().abs()
    counts_frames = not (table["time"] % 1).any() and steps.min() == 1
    return {**units, "time": "frame" if counts_frames else "s"}


def _find_pixel(points: Points, layout: Layout) -> None:
    x = points.table["x"].dropna()
    if not layout.format.is_of_kymograph:
        points.pixel = _ratio_to_pixels(layout) if points.length else 0.0
    elif points.length:
        points.pixel = common_divisor(x.to_numpy())
        points.is_on_grid = points.pixel > 0
    else:
        points.pixel = 1.0
        points.is_on_grid = points.is_drawn or not (x % 1).any()


def _ratio_to_pixels(layout: Layout) -> float:
    """Of x to a column that repeats it in pixels; 0 if there is none."""
    if not layout.in_pixels.get("x"):
        return 0.0
    places = layout.places["x"][0], layout.in_pixels["x"][0]
    rows = [[row.text(k) for k in places] for row in layout.sample]
    texts = [text for row in rows if all(map(is_bare_number, row)) for text in row]
    numbers = Numbers(texts, likely_mark="," if "," in "".join(texts) else ".")
    try:
        lengths, pixels = np.reshape([numbers.split(text)[0] for text in texts], (-1, 2)).T
    except InputError:
        return 0.0
    ratio = float(lengths @ pixels / (pixels @ pixels))
    is_proportional = np.allclose(
        lengths, ratio * pixels, atol=_SAME_RATIO * lengths.max(initial=0)
    )
    return ratio if is_proportional and ratio > 0 else 0.0

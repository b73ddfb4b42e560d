"""A motility diagram: outlines of its motility states, and of each placing of the maxima."""

from collections.abc import Sequence

import numpy as np

from tugcore.exact.diagram import Axis, Plane, Region, find_regions, label_grid, motility_of
from tugcore.model.quantities import MOTILITY_STATES
from tugcore.pipeline.settings import DiagramSettings
from tugcore.pipeline.tasks.common import Columns, Needs, Tables, cargo_of, columns


def run(settings: DiagramSettings, needs: Needs) -> Tables:
    x = Axis(**settings["x"])
    y = Axis(**settings["y"])
    plane = Plane(cargo_of(settings, needs), x, y)
    grid = label_grid(plane.labels, settings["scan"], settings["refinements"])
    regions = list(find_regions(plane.labels, grid))
    states = list(find_regions(lambda *point: motility_of(plane.labels(*point)), motility_of(grid)))
    return {
        "regions": columns(
            {
                "motility": MOTILITY_STATES[motility_of(region.label)],
                "maxima": " ".join(f"({i},{j})" for i, j in plane.maxima(region.centre)),
                "x": x.at(region.centre[0]),
                "y": y.at(region.centre[1]),
                "clearance": region.clearance,
                "area": region.area,
            }
            for region in regions
        ),
        "outlines": _outlines(plane, regions, range(len(regions))),
        "states": _outlines(plane, states, [MOTILITY_STATES[state.label] for state in states]),
        "axes": columns({"low": axis.low, "high": axis.high, "log": axis.log} for axis in (x, y)),
    }


def _outlines(plane: Plane, regions: list[Region], names: Sequence[object]) -> Columns:
    rings = [
        (name, ring) for name, region in zip(names, regions, strict=True) for ring in region.rings
    ]
    points = np.concatenate([ring for _, ring in rings])
    sizes = [len(ring) for _, ring in rings]
    return {
        "region": np.repeat(np.array([name for name, _ in rings]), sizes),
        "ring": np.repeat(np.arange(len(rings)), sizes),
        "x": plane.x.at(points[:, 0]),
        "y": plane.y.at(points[:, 1]),
    }

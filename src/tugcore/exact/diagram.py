"""Motility diagrams: regions of a parameter plane, with exact boundaries (SI, "Motility diagrams").

The plane is scanned on a coarse grid. The grid is then halved several times, but solved only
along the boundaries, which are followed wherever they lead, into regions too thin for the scan.
Last, each vertex of an outline is moved onto the true boundary by bisection.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from contourpy import contour_generator
from scipy.ndimage import distance_transform_edt

from tugcore.exact.points import CLASSIFICATION, solve_points
from tugcore.exact.steady import solve
from tugcore.model.cargo import Cargo, parameter_of
from tugcore.model.rows import cargo_from_row, changed_rows

# Whole-number labels of the points (x, y) of the unit square.
Labeller = Callable[[np.ndarray, np.ndarray], np.ndarray]
_BISECTIONS = 8
_ON_A_POINT = 1e-6  # of a grid step
_UNKNOWN = -1
_MOTILITY_BITS = 3


@dataclass(frozen=True)
class Axis:
    """A range of `parameter`, in units of the parameter `per` if one is named."""

    parameter: str
    low: float
    high: float
    log: bool = False
    per: str | None = None

    def at(self, fraction: np.ndarray) -> np.ndarray:
        if self.log:
            return self.low * (self.high / self.low) ** fraction
        return self.low + (self.high - self.low) * fraction

    def unit(self, cargo: Cargo) -> float:
        return parameter_of(cargo, self.per) if self.per else 1.0


@dataclass(frozen=True, eq=False)
class Region:
    """Where the label stays the same. Coordinates are fractions of the axes."""

    label: int
    rings: list[np.ndarray]  # closed outlines; holes run the other way round
    centre: np.ndarray  # the point farthest from any boundary
    clearance: float  # its distance from them
    area: float


@dataclass(frozen=True)
class Plane:
    """The cargos that two axes span, placed on the unit square."""

    cargo: Cargo
    x: Axis
    y: Axis

    def labels(self, across: np.ndarray, up: np.ndarray) -> np.ndarray:
        solved = solve_points(self.cargo, self._rows(across, up), CLASSIFICATION)
        maxima = solved["maxima"].astype(np.int64)
        motility = solved["motility"].astype(np.int64)
        return maxima << _MOTILITY_BITS | motility

    def maxima(self, point: np.ndarray) -> tuple[tuple[int, int], ...]:
        return solve(cargo_from_row(self.cargo, self._rows(point[:1], point[1:])[0])).maxima

    def _rows(self, across: np.ndarray, up: np.ndarray) -> np.ndarray:
        changes = {
            axis.parameter: axis.at(fraction) * axis.unit(self.cargo)
            for axis, fraction in ((self.x, across), (self.y, up))
        }
        return changed_rows(self.cargo, changes, len(across))


def motility_of(labels: Any) -> Any:
    """The index into MOTILITY_STATES that a plane's label holds."""
    return labels % 2**_MOTILITY_BITS


def label_grid(label: Labeller, scan: int, refinements: int) -> np.ndarray:
    grid = np.full((scan, scan), _UNKNOWN)
    solved = np.zeros(grid.shape, bool)
    _solve(label, grid, solved, ~solved)
    for _ in range(refinements):
        grid, solved = _halve(grid, solved)
        while True:
            wanted = _beside_a_boundary(grid) & ~solved
            if not wanted.any():
                break
            _solve(label, grid, solved, wanted)
    return grid


def _solve(label: Labeller, grid: np.ndarray, solved: np.ndarray, wanted: np.ndarray) -> None:
    rows, columns = np.nonzero(wanted)
    grid[rows, columns] = label(columns / (len(grid) - 1), rows / (len(grid) - 1))
    solved[rows, columns] = True


def _halve(grid: np.ndarray, solved: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A grid twice as fine, whose new points guess the label of a neighbour."""
    finer = grid.repeat(2, axis=0).repeat(2, axis=1)[:-1, :-1]
    still_solved = np.zeros(finer.shape, bool)
    still_solved[::2, ::2] = solved
    return finer, still_solved


def _beside_a_boundary(grid: np.ndarray) -> np.ndarray:
    """The corners of each cell whose corners disagree."""
    corner = grid[:-1, :-1]
    mixed = (corner != grid[1:, :-1]) | (corner != grid[:-1, 1:]) | (corner != grid[1:, 1:])
    padded = np.pad(mixed, 1)
    return padded[:-1, :-1] | padded[1:, :-1] | padded[:-1, 1:] | padded[1:, 1:]


def find_regions(label: Labeller, grid: np.ndarray) -> Iterator[Region]:
    """The region of each label in the grid, with its outlines on the true boundaries."""
    regions = [_region_on_grid(grid, int(name)) for name in np.unique(grid)]
    # All vertices are moved together, which solves many points at a time.
    rings = [ring for region in regions for ring in region.rings]
    sizes = [len(ring) for ring in rings]
    ring_labels = [region.label for region in regions for _ in region.rings]
    vertices = _snap(label, grid, np.repeat(ring_labels, sizes), np.vstack(rings))
    snapped = iter(np.split(vertices, np.cumsum(sizes)))
    for region in regions:
        yield replace(region, rings=[next(snapped) for _ in region.rings])


def _region_on_grid(grid: np.ndarray, name: int) -> Region:
    """Its rings are still in steps of the grid, midway between its points."""
    last = len(grid) - 1
    inside = grid == name
    rows = np.flatnonzero(inside.any(axis=1))
    columns = np.flatnonzero(inside.any(axis=0))
    # The empty margin closes the outlines that touch the edge of the diagram.
    patch = np.pad(inside[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], 1)
    offset = np.array([columns[0] - 1, rows[0] - 1])
    lines: Any = contour_generator(z=patch.astype(float), line_type="Separate").lines(0.5)
    depth = distance_transform_edt(patch)
    deepest = np.array(np.unravel_index(depth.argmax(), depth.shape))[::-1]
    return Region(
        label=name,
        rings=[np.clip(line + offset, 0, last) for line in lines],
        centre=(deepest + offset) / last,
        clearance=float(depth.max() / last),
        area=float(inside.mean()),
    )


def _snap(label: Labeller, grid: np.ndarray, name: np.ndarray, vertices: np.ndarray) -> np.ndarray:
    """Move vertices from the middle of their grid edges to where the label changes."""
    low = np.floor(vertices + _ON_A_POINT)
    high = np.ceil(vertices - _ON_A_POINT)
    low_is_inside = (grid[low[:, 1].astype(int), low[:, 0].astype(int)] == name)[:, None]
    inner = np.where(low_is_inside, low, high) / (len(grid) - 1)
    outer = np.where(low_is_inside, high, low) / (len(grid) - 1)
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        # The regions on either side of a boundary ask about the same points.
        points, places = np.unique(middle[:, 0] + 1j * middle[:, 1], return_inverse=True)
        is_inside = (label(points.real, points.imag)[places] == name)[:, None]
        inner = np.where(is_inside, middle, inner)
        outer = np.where(is_inside, outer, middle)
    return (inner + outer) / 2

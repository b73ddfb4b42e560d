"""The points of a sweep, as rows of numbers with an identity that ignores their place."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from tugcore.errors import InputError
from tugcore.model.camera import CAMERA_SETTINGS, MAX_FRAME_RATE, Camera
from tugcore.model.cargo import (
    Cargo,
    cargo_from_dict,
    is_of_springs,
    is_ratio,
    members,
    parameter_of,
    parts_of_ratio,
)
from tugcore.model.checks import LARGEST, SMALLEST, not_negative
from tugcore.model.motor import MAY_BE_ZERO, Motor
from tugcore.model.rows import (
    NUMBER,
    SWITCHING,
    cargo_from_row,
    cargo_row,
    changed_rows,
    row_names,
    species_in,
)
from tugcore.model.species import MAX_MOTORS, parameters_of
from tugcore.targets.sweeps.settings import AxisSettings, SweepSettings
from tugcore.targets.sweeps.sobol import base_sample, points_a_sample, sobol_shares, values_at

TRAP_STIFFNESS = "trap.stiffness"
SLICE = 100_000  # points in memory at a time
# A point's row is that of its cargo, and then these.
_BESIDES = (*(f"camera.{name}" for name in CAMERA_SETTINGS), TRAP_STIFFNESS)
CARGO = slice(-len(_BESIDES))
CAMERA = slice(-len(_BESIDES), -1)
TRAP = -1
SOBOL = "sobol"
_NEARLY_ZERO = 1e-13  # of a range


def axis_values(axis: AxisSettings) -> np.ndarray:
    if "values" in axis:
        return np.array(axis["values"], dtype=float)
    is_log = axis["scale"] == "log"
    if "step" in axis:
        count = np.arange(axis["points"])
        values = (
            axis["start"] * axis["step"] ** count
            if is_log
            else axis["start"] + axis["step"] * count
        )
    else:
        space = np.geomspace if is_log else np.linspace
        values = space(axis["start"], axis["stop"], axis.get("points", 2))
    if axis["name"].startswith("n_"):
        return np.array(list(dict.fromkeys(values.round())))
    # Rounding makes 0.3 the same point in a list, in a range, and in that range refined.
    if not is_log:
        values[np.abs(values) < _NEARLY_ZERO * np.abs(values).max()] = 0
    return np.array([float(f"{value:.12g}") for value in values.tolist()])


def variants_of(spec: SweepSettings) -> list[SweepSettings]:
    """The sweep of each variant alone."""
    return [{**spec, "cargo": each["cargo"], "variants": [each]} for each in spec["variants"]]


class Grid:
    """The points of one variant of a sweep, numbered from 0."""

    def __init__(self, spec: SweepSettings) -> None:
        self.cargo = cargo_from_dict(spec["cargo"])
        self.columns = [*row_names(self.cargo), *_BESIDES]
        self.camera = Camera(**spec["camera"])
        self.combine = spec["combine"]
        self.keep_slope = spec["keep_backward_slope"]
        self.axes = {axis["name"]: axis_values(axis) for axis in spec["axes"]}
        self.sizes = [len(values) for values in self.axes.values()]
        self.size = point_count(spec, self.sizes)
        self._spec = spec

    def slices(self) -> Iterator[np.ndarray]:
        for first in range(0, self.size, SLICE):
            yield np.arange(first, min(first + SLICE, self.size))

    def varied(self, points: np.ndarray) -> np.ndarray:
        """The number of the axis that each point belongs to, when axes vary one at a time."""
        return np.searchsorted(np.cumsum(self.sizes), points, side="right")

    def coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        if self.combine == "table":
            return {name: values[points] for name, values in self.axes.items()}
        if self.combine == SOBOL:
            return self._at_shares(sobol_shares(self._sobol_base, points))
        if self.combine == "grid":
            places = np.unravel_index(points, self.sizes) if self.axes else ()
            return {name: v[at] for (name, v), at in zip(self.axes.items(), places, strict=True)}
        rows = self.rows(points)
        found = {name: self._coordinate(rows, name) for name in self.axes}
        varied = self.varied(points)
        every_value = np.concatenate(list(self.axes.values()))
        for axis, name in enumerate(self.axes):  # a row lacks the springs of equal sharing
            found[name] = np.where(varied == axis, every_value[points], found[name])
        return found

    def rows(self, points: np.ndarray) -> np.ndarray:
        """The `columns` of these points."""
        if self.combine != "one_at_a_time":
            return self._rows(self.coordinates(points), len(points))
        rows = np.empty((len(points), len(self.columns)))
        varied = self.varied(points)
        for axis, (name, values) in enumerate(self.axes.items()):
            mine = points[varied == axis] - sum(self.sizes[:axis])
            rows[varied == axis] = self._rows({name: values[mine]}, len(mine))
        return rows

    def sample_rows(self, count: int) -> np.ndarray:
        """Rows of random points, even of a grid too large for its points to be numbered."""
        random = np.random.default_rng(0)
        if self.combine == SOBOL:
            return self._rows(self._at_shares(random.random((count, len(self.axes)))), count)
        if self.combine != "grid":
            return self.rows(random.integers(self.size, size=count))
        return self._rows({name: random.choice(v, count) for name, v in self.axes.items()}, count)

    def base_value(self, name: str) -> float:
        if name.startswith("camera."):
            return float(getattr(self.camera, name.removeprefix("camera.")))
        if name == TRAP_STIFFNESS:
            return self._spec["trap_stiffness"]
        return float(self._coordinate(cargo_row(self.cargo)[None], name)[0])

    def objects(self, row: np.ndarray) -> tuple[Cargo, Camera]:
        not_negative(TRAP_STIFFNESS, row[TRAP])
        camera = Camera(**dict(zip(CAMERA_SETTINGS, row[CAMERA].tolist(), strict=True)))
        return cargo_from_row(self.cargo, row[CARGO]), camera

    def problems(self, rows: np.ndarray) -> dict[int, str]:
        """Why each invalid row is invalid, in the words of Cargo and Camera."""
        reasons = {}
        for index in np.flatnonzero(_doubtful(self.cargo, self.columns, rows)).tolist():
            try:
                self.objects(rows[index])
            except InputError as error:
                reasons[index] = str(error)
        return reasons

    def _rows(self, changes: Mapping[str, np.ndarray], count: int) -> np.ndarray:
        of_cargo = {
            member: values
            for name, values in changes.items()
            if not is_ratio(name)
            for member in parameters_set_by(name)
            if self.cargo.is_elastic or not is_of_springs(member)
        }
        for name in filter(is_ratio, changes):
            for over, under in parts_of_ratio(name):
                of_cargo[over] = changes[name] * of_cargo.get(
                    under, parameter_of(self.cargo, under)
                )
        rows = np.empty((count, len(self.columns)))
        rows[:, CARGO] = changed_rows(self.cargo, of_cargo, count, self.keep_slope)
        for column, name in enumerate(_BESIDES, start=-len(_BESIDES)):
            rows[:, column] = changes.get(name, self.base_value(name))
        rows += 0.0  # so that -0.0 and 0.0 are one point
        return rows

    def _coordinate(self, rows: np.ndarray, name: str) -> np.ndarray:
        """That of the species plus, if the name ties both."""
        if is_ratio(name):
            over, under = parts_of_ratio(name)[0]
            return self._coordinate(rows, over) / self._coordinate(rows, under)
        return rows[:, self.columns.index(members(name)[0])]

    def _at_shares(self, shares: np.ndarray) -> dict[str, np.ndarray]:
        axes = zip(self._spec["axes"], shares.T, strict=True)
        return {axis["name"]: values_at(axis, own) for axis, own in axes}

    @cached_property
    def _sobol_base(self) -> np.ndarray:
        spec = self._spec
        return base_sample(len(self.axes), spec["samples"], spec["simulation"]["seed"])


def parameters_set_by(axis: str) -> list[str]:
    """Those of the cargo."""
    if is_ratio(axis):
        return [over for over, _ in parts_of_ratio(axis)]
    return [] if axis.startswith(("camera.", "trap.")) else list(members(axis))


def point_count(spec: SweepSettings, sizes: list[int]) -> int:
    combine = spec["combine"]
    if combine == SOBOL:
        return spec["samples"] * points_a_sample(len(sizes))
    if combine == "grid":
        return math.prod(sizes)
    return sum(sizes) if combine == "one_at_a_time" else max(sizes)


def identities(rows: np.ndarray) -> np.ndarray:
    """128 bits for each row, from its values alone: two chains of SplitMix64's finaliser."""
    chains = np.tile(np.array([[1], [0x9E3779B97F4A7C15]], np.uint64), len(rows))
    for column in np.ascontiguousarray(rows.T).view(np.uint64):
        chains ^= column
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            chains ^= chains >> np.uint64(shift)
            chains *= np.uint64(factor)
        chains ^= chains >> np.uint64(31)
    return np.ascontiguousarray(chains.T)


def _doubtful(cargo: Cargo, columns: list[str], rows: np.ndarray) -> np.ndarray:
    """A quick sieve that catches every invalid row, so that only those are built one by one."""
    value = dict(zip(columns, rows.T, strict=True))
    species = species_in(rows[:, CARGO])
    counts = species[:, :, NUMBER]
    sound = (np.abs(rows) <= LARGEST).all(axis=1)
    sound &= ((counts >= 0) & (counts <= MAX_MOTORS) & (counts % 1 == 0)).all(axis=1)
    sound &= counts.sum(axis=1) > 0
    rates = np.count_nonzero(species[:, :, SWITCHING], axis=2)
    sound &= np.isin(rates, (0, len(SWITCHING))).all(axis=1)
    sound &= value["drag"] >= 0
    sound &= (value["coordination"] >= 0) & (value["coordination"] <= 1)
    sound &= (rows[:, CAMERA] >= 0).all(axis=1) & (rows[:, TRAP] >= 0)
    sound &= value["camera.frame_rate"] >= SMALLEST
    sound &= value["camera.frame_rate"] <= MAX_FRAME_RATE
    for name, each in cargo.species.items():
        for bare in parameters_of(each.motor):
            sound &= value[f"{name}.{bare}"] >= (0 if bare in MAY_BE_ZERO else SMALLEST)
        if isinstance(each.motor, Motor):
            sound &= value[f"{name}.backward_velocity"] <= value[f"{name}.forward_velocity"]
    for kind in ("short", "long"):
        sound &= value[f"camera.{kind}_run_from"] < value[f"camera.{kind}_run_to"]
    return ~sound

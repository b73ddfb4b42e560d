"""One entry of the config's `fits`, checked: its data, its starting cargo and its bounds."""

from dataclasses import asdict
from typing import Any, NamedTuple

from tugcore.cache.task import Task
from tugcore.config.layers import Key
from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.fitting.effort import Effort
from tugcore.fitting.parameters import FITTABLE
from tugcore.inputs.units import read_number, unit_of
from tugcore.model.cargo import Cargo, Step, apply_steps
from tugcore.pipeline.planner import Source
from tugcore.targets.fits.config import FitSpec, Fitting
from tugcore.targets.fits.data import FitData, condition_named

_MAY_BE_ZERO = ("external_force", "drag", "rest_length")


class EarlierFit(NamedTuple):
    """The fit that another starts from."""

    start: Cargo  # before any fitting; it stands in for the result in checks
    result: Task


class Request:
    """What all the fits of one entry have in common.

    Attributes:
        start: the cargo that the search starts from, or its stand-in.
        source: where tasks get that cargo.
        changes: by condition, the steps that change it there.
    """

    def __init__(
        self,
        project: Project,
        fitting: Fitting,
        name: str,
        spec: FitSpec,
        data: FitData,
        earlier: EarlierFit | None,
    ) -> None:
        self.project = project
        self.fitting = fitting
        self.name = name
        self.spec = spec
        self.data = data

        with project.at("fits", name, "cargo"):
            if earlier:
                steps = project.steps(spec.cargo, "fits", name, "cargo")
                self.start = apply_steps(earlier.start, steps)
                self.source = Source(name, {"steps": steps}, {"fit": earlier.result})
            else:
                self.start = project.build_cargo(spec.cargo, "fits", name, "cargo")
                self.source = Source(name, {"cargo": asdict(self.start)}, {})
        self.changes = self._changes()
        self.bounds = read_bounds(project, fitting.bounds, "fitting")
        self.bounds |= read_bounds(project, spec.bounds, "fits", name)
        self.camera = project.camera_with(spec.camera, "fits", name)
        self.default_error = spec.measurement_error or fitting.measurement_error
        self.effort = Effort(
            starts=min(spec.starts, fitting.max_starts),
            spread=spec.spread,
            method=fitting.method,
            stages=[min(events, spec.most_events or events) for events in fitting.stages],
        )

    def condition(self, wanted: str, key: str) -> str:
        """The condition that this key of the entry names."""
        with self.project.at("fits", self.name, key):
            return condition_named(wanted, self.data.conditions, self.data.source)

    def _changes(self) -> dict[str, list[Step]]:
        changes: dict[str, list[Step]] = {condition: [] for condition in self.data.conditions}
        for wanted, change in self.spec.changes.items():
            keys = ("fits", self.name, "changes")
            if change.base:
                raise self.project.layers.error(keys, "takes only changes, such as {n_minus: 5}")
            changes[self.condition(wanted, "changes")] = self.project.steps(change, *keys, wanted)
        return changes


def read_bounds(
    project: Project, given: dict[str, tuple[Any, Any]], *keys: Key
) -> dict[str, list[float]]:
    """The `bounds` under these keys, in tugcore's units."""
    bounds = {}
    for name, pair in given.items():
        with project.at(*keys, "bounds", name):
            if name not in FITTABLE:
                raise InputError(f"unknown parameter; {suggest(name, FITTABLE)}")
            low, high = (read_number(value, unit_of(name)) for value in pair)
            if low >= high or (low <= 0 and not name.endswith(_MAY_BE_ZERO)):
                raise InputError("must be [low, high], with low above zero and below high")
            bounds[name] = [low, high]
    return bounds

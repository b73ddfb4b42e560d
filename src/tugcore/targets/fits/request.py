"""One entry of the config's `fits`, checked: its data, its starting cargo and its bounds."""

from dataclasses import asdict
from typing import Any

from tugcore.cache.task import Task
from tugcore.config.layers import Key
from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.fitting.settings import FITTABLE
from tugcore.inputs.measurements import read_entries
from tugcore.inputs.table import Entry, Measurement
from tugcore.inputs.units import read_number, unit_of
from tugcore.model.cargo import Cargo, Step, apply_steps
from tugcore.pipeline.planner import Source
from tugcore.targets.fits.config import FitSpec, Fitting
from tugcore.targets.fits.settings import OpticsSettings
from tugcore.targets.tracks.plan import TracksPlan

TASKS = "tugcore.targets.fits.tasks"
_EVENTS_A_CALL = 2e5  # the fixed cost of one call to simulate


def search_cost(steps: int, free: int, stages: list[float]) -> float:
    return steps * (free + 4) * sum(events + _EVENTS_A_CALL for events in stages)


class Request:
    def __init__(
        self,
        project: Project,
        fitting: Fitting,
        name: str,
        spec: FitSpec,
        tracks: dict[str, TracksPlan],
        earlier: tuple[Cargo, Task] | None,
    ) -> None:
        """`earlier` has the start and the result of the fit that this one starts from."""
        self.project, self.fitting, self.name, self.spec = project, fitting, name, spec
        self.keys, self._earlier = ("fits", name), earlier
        if (spec.data is None) == (spec.tracks is None):
            raise InputError("give either data, a table of measurements, or tracks")
        self.entries: dict[str, list[Entry]] = {}
        self.said: list[str] = []
        self.optics: OpticsSettings | None
        self.optics, self.points = self._tracks(tracks) if spec.tracks is not None else self._data()
        self.conditions = list(self.entries or self.points)
        self._steps = project.steps(spec.cargo, *self.keys, "cargo") if earlier else []
        with project.at(*self.keys, "cargo"):
            self.start = (
                apply_steps(earlier[0], self._steps)
                if earlier
                else project.build_cargo(spec.cargo, *self.keys, "cargo")
            )
        self.bounds = read_bounds(project, fitting.bounds, "fitting") | read_bounds(
            project, spec.bounds, *self.keys
        )
        self.camera = project.camera_with(spec.camera, *self.keys)
        self.error = spec.measurement_error or fitting.measurement_error
        self.starts = min(spec.starts, fitting.max_starts)
        self.stages = [min(events, spec.most_events or events) for events in fitting.stages]
        self.changes = {
            self.named(condition, "changes"): project.steps(
                change, *self.keys, "changes", condition
            )
            for condition, change in spec.changes.items()
        }
        if any(change.base for change in spec.changes.values()):
            raise project.layers.error(
                (*self.keys, "changes"), "takes only changes, such as {n_minus: 5}"
            )

    def label(self, condition: str) -> str:
        return self.name if len(self.conditions) == 1 else f"{self.name}.{condition}"

    def source(self, label: str, steps: list[Step]) -> Source:
        changed = apply_steps(self.start, steps)  # checks the steps, also for a fitted cargo
        if self._earlier:
            return Source(label, {"steps": self._steps + steps}, {"fit": self._earlier[1]})
        return Source(label, {"cargo": asdict(changed)}, {})

    def measured(self, condition: str) -> dict[str, Measurement]:
        return {e.quantity: Measurement(e.value, e.error) for e in self.entries.get(condition, [])}

    def named(self, wanted: str, key: str, among: Any = None) -> str:
        """A condition, whatever its letter case."""
        known = {name.casefold(): name for name in among or self.conditions}
        if wanted.casefold() not in known:
            problem = f"{self.spec.data or self.spec.tracks} has no values for {wanted!r}"
            raise self.project.layers.error(
                (*self.keys, key), f"{problem}; {suggest(wanted, known.values())}"
            )
        return known[wanted.casefold()]

    def _chosen(self, found: dict[str, Any]) -> dict[str, Any]:
        return {c: found[self.named(c, "conditions", found)] for c in self.spec.conditions} or found

    def _data(self) -> tuple[None, dict[str, Task]]:
        if self.spec.diffusion or self.spec.immobile:
            raise InputError("diffusion and immobile are for tracks; drop them")
        with self.project.at(*self.keys, "data"):
            path = self.project.layers.path(str(self.spec.data), *self.keys, "data")
            for entry in read_entries(path, self.spec.outward, self.said.append):
                self.entries.setdefault(entry.condition, []).append(entry)
        # Without the folder, so that moving the project remakes nothing.
        self.said = list(dict.fromkeys(line.replace(str(path), path.name) for line in self.said))
        self.entries = self._chosen(self.entries)
        return None, {}

    def _tracks(self, tracks: dict[str, TracksPlan]) -> tuple[OpticsSettings, dict[str, Task]]:
        spec = self.spec
        if spec.tracks not in tracks:
            hint = suggest(spec.tracks, tracks) if tracks else "add them under 'tracks'"
            raise self.project.layers.error(
                (*self.keys, "tracks"), f"unknown tracks {spec.tracks!r}; {hint}"
            )
        if spec.camera or spec.measurement_error or spec.outward:
            raise InputError("camera, measurement_error and outward are for data; drop them")
        plan = tracks[spec.tracks]
        optics = OpticsSettings(
            plus_end=plan.plus_end,
            exposure=plan.exposure,
            diffusion=spec.diffusion,
            immobile=spec.immobile,
        )
        return optics, self._chosen(plan.points)


def read_bounds(
    project: Project, given: dict[str, tuple[Any, Any]], *keys: Key
) -> dict[str, list[float]]:
    bounds = {}
    for name, pair in given.items():
        with project.at(*keys, "bounds", name):
            if name not in FITTABLE:
                raise InputError(f"unknown parameter; {suggest(name, FITTABLE)}")
            bounds[name] = low, high = [read_number(value, unit_of(name)) for value in pair]
            if low >= high or (
                low <= 0 and not name.endswith(("external_force", "drag", "rest_length"))
            ):
                raise InputError("must be [low, high], with low above zero and below high")
    return bounds

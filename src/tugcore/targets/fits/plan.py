"""From the config's `fits` to tasks: starts, the choice between them, and intervals."""

from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

from tugcore.cache.task import Task
from tugcore.config.layers import Key
from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.fitting.settings import FITTABLE, free_bounds, underdetermined
from tugcore.inputs.measurements import read_entries
from tugcore.inputs.table import Entry, Measurement
from tugcore.inputs.units import read_number, unit_of
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo, Step, apply_steps
from tugcore.pipeline.planner import Source
from tugcore.pipeline.settings import CargoSettings
from tugcore.targets.fits.config import FitSpec, Fitting
from tugcore.targets.fits.settings import (
    FitDescription,
    IntervalSettings,
    ProblemSettings,
    StartSettings,
)

MAX_SEARCHES = 1000
_TASKS = "tugcore.targets.fits.tasks"
_EVENTS_A_CALL = 2e5  # the fixed cost of one call to simulate


@dataclass(frozen=True)
class FitPlan:
    """One condition's fit."""

    name: str
    owner: str  # its key under `fits`, which may have several conditions
    start: Cargo  # before any fitting, for checks
    camera: Camera
    description: FitDescription
    choice: Task
    intervals: Task

    @property
    def result(self) -> Source:
        return Source(f"{self.name}_refit", {"steps": []}, {"fit": self.choice})


def search_cost(steps: int, free: int, stages: list[float]) -> float:
    return steps * (free + 4) * sum(events + _EVENTS_A_CALL for events in stages)


class FitPlanner:
    def __init__(self, project: Project, fitting: Fitting, fits: dict[str, FitSpec | None]) -> None:
        self.project, self.fitting, self.listed = project, fitting, fits
        self.specs = {name: spec for name, spec in fits.items() if spec}
        self._said: dict[str, list[str]] = {}
        self._plans: dict[str, list[FitPlan] | None] = {}

    def plans(self) -> dict[str, FitPlan]:
        self._bounds(self.fitting.bounds, "fitting")
        plans = [plan for name in self.specs for plan in self._of(name)]
        names = [*self.specs, *(plan.name for plan in plans if plan.name != plan.owner)]
        if twice := [name for name in names if names.count(name) > 1]:
            raise self.project.layers.error(("fits",), f"two are named {twice[0]!r}; rename one")
        return {plan.name: plan for plan in plans}

    def _of(self, name: str) -> list[FitPlan]:
        if name not in self._plans:
            self._plans[name] = None
            with self.project.at("fits", name):
                data = self._data(name)
                self._plans[name] = [
                    self._plan(name, name if len(data) == 1 else f"{name}.{condition}", entries)
                    for condition, entries in data.items()
                ]
        if (plans := self._plans[name]) is None:
            raise InputError(f"fit {name!r} starts from itself; change a start_from")
        return plans

    def _data(self, name: str) -> dict[str, list[Entry]]:
        spec = self.specs[name]
        with self.project.at("fits", name, "data"):
            path = self.project.layers.path(spec.data, "fits", name, "data")
            said = self._said[name] = []
            data: dict[str, list[Entry]] = {}
            for entry in read_entries(path, spec.outward, said.append):
                data.setdefault(entry.condition, []).append(entry)
        # Without the folder, so that moving the project remakes nothing.
        said[:] = dict.fromkeys(line.replace(str(path), path.name) for line in said)
        spelled = {condition.casefold(): condition for condition in data}
        with self.project.at("fits", name, "conditions"):
            for wanted in spec.conditions:
                if wanted.casefold() not in spelled:
                    raise InputError(
                        f"{path} has no values for {wanted!r}; {suggest(wanted, data)}"
                    )
        return {c: data[spelled[c.casefold()]] for c in spec.conditions} or data

    def _earlier(self, name: str, wanted: str) -> FitPlan:
        with self.project.at("fits", name, "start_from"):
            owners = [key for key in self.listed if f"{wanted}.".startswith(f"{key}.")]
            owner = max(owners, key=len, default=wanted)
            if owner in self.listed and owner not in self.specs:
                raise InputError(f"fit {owner!r} is left out; keep it, or set {name} to null too")
            plans = {plan.name: plan for plan in self._of(owner)} if owner in self.specs else {}
            if wanted not in plans:
                raise InputError(f"unknown fit {wanted!r}; {suggest(wanted, plans or self.specs)}")
            if self.specs[name].cargo.base:
                raise InputError("replaces the cargo's base; give only the changes under cargo")
            return plans[wanted]

    def _plan(self, name: str, label: str, entries: list[Entry]) -> FitPlan:
        measured = {entry.quantity: Measurement(entry.value, entry.error) for entry in entries}
        project, spec, keys = self.project, self.specs[name], ("fits", name)
        config, settings = project.config, self.fitting
        earlier = self._earlier(name, spec.start_from) if spec.start_from else None
        steps = project.steps(spec.cargo, *keys, "cargo") if earlier else []
        with project.at(*keys, "cargo"):
            start = (
                apply_steps(earlier.start, steps)
                if earlier
                else project.build_cargo(spec.cargo, *keys, "cargo")
            )
        own_bounds = self._bounds(spec.bounds, *keys)
        with project.at(*keys, "free"):
            bounds = free_bounds(
                start, spec.free, self._bounds(settings.bounds, "fitting") | own_bounds
            )
        camera = project.camera_with(spec.camera, *keys)
        error = spec.measurement_error or settings.measurement_error
        problem = ProblemSettings(
            bounds=bounds, measured=measured, camera=asdict(camera), error=error
        )
        starts: dict[str, Task] = {}
        with project.at(*keys, "scan"):
            for numbers, index in _searches(spec, min(spec.starts, settings.max_starts)):
                given: CargoSettings = {"cargo": asdict(apply_steps(start, numbers))}
                source = Source(label, given, {})
                if earlier:
                    source = Source(label, {"steps": steps + numbers}, {"fit": earlier.choice})
                search = StartSettings(
                    problem=problem,
                    seed=config.seed,
                    stages=settings.stages,
                    method=settings.method,
                    spread=spec.spread,
                    start=index,
                )
                cost = search_cost(40, len(bounds), settings.stages)
                starts[f"{len(starts):04}"] = source.task(f"{_TASKS}.fit_start", search, cost, 1, 3)
        choice = Task(f"{_TASKS}.fit_choice", {}, starts, label)
        profile = IntervalSettings(
            problem=problem,
            seed=config.seed,
            confidence=settings.confidence,
            events=settings.interval_events,
            refit_steps=settings.interval_steps,
        )
        cost = search_cost(60 * len(bounds), len(bounds), [settings.interval_events])
        intervals = Task(f"{_TASKS}.fit_intervals", profile, {"fit": choice}, label, cost, 1, 2)
        description = FitDescription(
            title=label,
            problem=problem,
            confidence=settings.confidence,
            warning=underdetermined(len(bounds), len(measured)),
            entries=[entry._asdict() for entry in entries],
            reading=self._said[name],
            paper_distance=None,
        )
        return FitPlan(label, name, start, camera, description, choice, intervals)

    def _bounds(self, given: dict[str, tuple[Any, Any]], *keys: Key) -> dict[str, list[float]]:
        bounds = {}
        for name, pair in given.items():
            with self.project.at(*keys, "bounds", name):
                if name not in FITTABLE:
                    raise InputError(f"unknown parameter; {suggest(name, FITTABLE)}")
                bounds[name] = low, high = [read_number(value, unit_of(name)) for value in pair]
                if low >= high or (low <= 0 and name not in ("external_force", "drag")):
                    raise InputError("must be [low, high], with low above zero and below high")
        return bounds


def _searches(spec: FitSpec, starts: int) -> list[tuple[list[Step], int]]:
    """Each combination of scanned motor numbers, with each start."""
    scanned = {
        name: sorted(set(values)) for name, values in spec.scan.model_dump().items() if values
    }
    if "n_both" in scanned and len(scanned) > 1:
        raise InputError("n_both sets both teams; drop it, or drop n_plus and n_minus")
    changes = [dict(zip(scanned, values, strict=True)) for values in product(*scanned.values())]
    if len(changes) * starts > MAX_SEARCHES:
        raise InputError(f"{len(changes) * starts} searches are past the limit of {MAX_SEARCHES}")
    return [
        ([(change, True)] if change else [], index) for change in changes for index in range(starts)
    ]

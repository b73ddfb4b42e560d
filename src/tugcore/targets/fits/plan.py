"""From the config's `fits` to tasks: starts, the choice between them, and intervals."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import product

from tugcore.cache.task import Task
from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.fitting.settings import (
    Bounds,
    assign_roles,
    free_bounds,
    motor_numbers,
    underdetermined,
    unless_fixed,
)
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo, Step
from tugcore.pipeline.planner import Planner, Source
from tugcore.targets.fits.config import FitSpec, Fitting
from tugcore.targets.fits.request import TASKS, Request, read_bounds, search_cost
from tugcore.targets.fits.settings import (
    ConditionSettings,
    FitDescription,
    IntervalSettings,
    JointIntervalSettings,
    JointSettings,
    ProblemSettings,
    Report,
    StartSettings,
    TrackFitSettings,
)
from tugcore.targets.tracks.plan import TracksPlan

MAX_SEARCHES = 1000


@dataclass(frozen=True)
class FitPlan:
    """One condition's fit to measurements."""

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

    def simulation(self, tasks: Planner) -> Task:
        return tasks.simulation(self.result, self.camera, histograms=False)


@dataclass(frozen=True)
class ReportPlan:
    """A fit to tracks, or of conditions together. `kind` names its script."""

    name: str
    owner: str
    kind: str
    report: Report
    tasks: dict[str, Task]
    ranks_candidates: bool = False


class FitPlanner:
    def __init__(
        self,
        project: Project,
        fitting: Fitting,
        fits: dict[str, FitSpec | None],
        tracks: dict[str, TracksPlan],
    ) -> None:
        self.project, self.fitting, self.listed, self.tracks = project, fitting, fits, tracks
        self.specs = {
            name: spec
            for name, spec in fits.items()
            if spec and not (spec.optional and spec.start_from and not fits.get(spec.start_from))
        }
        self._plans: dict[str, list[FitPlan | ReportPlan] | None] = {}
        read_bounds(project, fitting.bounds, "fitting")
        plans = [plan for name in self.specs for plan in self._of(name)]
        names = [*self.specs, *(plan.name for plan in plans if plan.name != plan.owner)]
        if twice := [name for name in names if names.count(name) > 1]:
            raise project.layers.error(("fits",), f"two are named {twice[0]!r}; rename one")
        self.single = {plan.name: plan for plan in plans if isinstance(plan, FitPlan)}
        self.others = {plan.name: plan for plan in plans if isinstance(plan, ReportPlan)}

    def _of(self, name: str) -> list[FitPlan | ReportPlan]:
        if name not in self._plans:
            self._plans[name], spec = None, self.specs[name]
            with self.project.at("fits", name):
                earlier = self._earlier(name, spec.start_from) if spec.start_from else None
                request = Request(self.project, self.fitting, name, spec, self.tracks, earlier)
                self._plans[name] = list(_plans_of(request))
        if (plans := self._plans[name]) is None:
            raise InputError(f"fit {name!r} starts from itself; change a start_from")
        return plans

    def _earlier(self, name: str, wanted: str) -> tuple[Cargo, Task]:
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
            if not isinstance(plan := plans[wanted], FitPlan):
                raise InputError("must name a fit of one condition's measurements")
            return plan.start, plan.choice


def _plans_of(request: Request) -> Iterator[FitPlan | ReportPlan]:
    """Without `shared`, each condition is fitted alone, and `which_changed` adds a joint fit."""
    spec = request.spec
    if spec.shared is not None and any(spec.scan.model_dump().values()):
        raise InputError(
            "scan is for conditions that are fitted alone; set motor numbers under changes"
        )
    if spec.shared is None and (spec.free or not spec.which_changed):
        for condition in request.conditions:
            steps = request.changes.get(condition, [])
            with request.project.at(*request.keys, "free"):
                bounds = unless_fixed(
                    free_bounds(request.start, spec.free, request.bounds), _names(steps)
                )
            with request.project.at(*request.keys, "scan"):
                yield (_of_tracks if request.optics else _single)(request, condition, steps, bounds)
        if spec.which_changed and len(request.conditions) == 1:
            request.said.append(
                f"fits.{request.name}: which_changed is skipped, as it needs two conditions"
            )
            return
    if spec.shared is not None or spec.which_changed:
        yield _joint(request)


def _names(steps: list[Step]) -> list[str]:
    return [name for changes, _ in steps for name in changes]


def _single(request: Request, condition: str, steps: list[Step], bounds: Bounds) -> FitPlan:
    fitting, seed, label = request.fitting, request.project.config.seed, request.label(condition)
    measured, numbers = request.measured(condition), motor_numbers(request.spec.scan.model_dump())
    if len(numbers) * request.starts > MAX_SEARCHES:
        raise InputError(
            f"{len(numbers) * request.starts} searches are past the limit of {MAX_SEARCHES}"
        )
    problem = ProblemSettings(
        bounds=bounds, measured=measured, camera=asdict(request.camera), error=request.error
    )
    starts: dict[str, Task] = {}
    for change, index in product(numbers, range(request.starts)):
        source = request.source(label, [*steps, (change, True)] if change else steps)
        search = StartSettings(
            problem=problem,
            seed=seed,
            stages=request.stages,
            method=fitting.method,
            spread=request.spec.spread,
            start=index,
        )
        cost = search_cost(8, len(bounds), request.stages)
        starts[f"{len(starts):04}"] = source.task(
            f"{TASKS}.fit_start", search, max(cost, 5e7), 1, 3
        )
    choice = Task(f"{TASKS}.fit_choice", {}, starts, label)
    profile = IntervalSettings(
        problem=problem,
        seed=seed,
        confidence=fitting.confidence,
        events=fitting.interval_events,
        refit_steps=fitting.interval_steps,
    )
    intervals = Task(
        f"{TASKS}.fit_intervals",
        profile,
        {"fit": choice},
        label,
        _interval_cost(fitting, len(bounds)),
        1,
        1,
    )
    description = FitDescription(
        title=label,
        problem=problem,
        confidence=fitting.confidence,
        warning=underdetermined(len(bounds), len(measured)),
        entries=[entry._asdict() for entry in request.entries[condition]],
        reading=request.said,
        paper_distance=None,
    )
    return FitPlan(
        label, request.name, request.start, request.camera, description, choice, intervals
    )


def _interval_cost(fitting: Fitting, free: int) -> float:
    return search_cost(3 * fitting.interval_steps, free, [fitting.interval_events])


def _report(request: Request, label: str, bounds: Bounds, reference: str = "") -> Report:
    entries = [e._asdict() | {"condition": c} for c, rows in request.entries.items() for e in rows]
    return Report(
        title=label,
        confidence=request.fitting.confidence,
        bounds=bounds,
        reference=reference,
        entries=entries,
        reading=request.said,
        paper_distances={},
    )


def _of_tracks(request: Request, condition: str, steps: list[Step], bounds: Bounds) -> ReportPlan:
    label, scan = request.label(condition), request.spec.scan.model_dump()
    assert request.optics
    settings = TrackFitSettings(
        optics=request.optics,
        bounds=bounds,
        scan=scan,
        starts=request.starts,
        spread=request.spec.spread,
        seed=request.project.config.seed,
        confidence=request.fitting.confidence,
    )
    source = request.source(label, steps)
    source = source._replace(needs=source.needs | {"points": request.points[condition]})
    task = source.task(f"{TASKS}.fit_tracks", settings, 2e9 * len(motor_numbers(scan)), 1, 3)
    return ReportPlan(
        label, request.name, "fit_tracks", _report(request, label, bounds), {"fit": task}
    )


def _joint(request: Request) -> ReportPlan:
    spec, fitting = request.spec, request.fitting
    roles = assign_roles(
        request.start, spec.free, spec.shared or [], spec.which_changed, request.bounds
    )
    if roles.candidates and len(request.conditions) < 2:
        raise InputError("which_changed needs at least two conditions")
    conditions = []
    for name in request.conditions:
        request.source(name, steps := request.changes.get(name, []))
        bounds = unless_fixed(roles.bounds, _names(steps))
        conditions.append(
            ConditionSettings(
                name=name, steps=steps, bounds=bounds, measured=request.measured(name)
            )
        )
    effort = {"starts": request.starts, "spread": spec.spread, "method": fitting.method}
    settings = JointSettings(
        conditions=conditions,
        roles=roles._asdict(),
        effort=effort | {"stages": request.stages},
        optics=request.optics,
        camera=asdict(request.camera),
        error=request.error,
        seed=request.project.config.seed,
    )
    source, size = request.source(request.name, []), len(roles.bounds) * len(conditions)
    source = source._replace(
        needs=source.needs | {f"points/{c}": t for c, t in request.points.items()}
    )
    cost = 1e9 + (request.starts + len(roles.candidates)) * search_cost(4, size, request.stages)
    search = source.task(f"{TASKS}.fit_joint", settings, cost, 1, 3)
    reference = (
        request.named(spec.reference, "reference") if spec.reference else request.conditions[0]
    )
    profile: JointIntervalSettings = {
        **settings,
        "reference": reference,
        "confidence": fitting.confidence,
        "events": fitting.interval_events,
        "refit_steps": fitting.interval_steps,
    }
    source = source._replace(needs=source.needs | {"search": search})
    intervals = source.task(
        f"{TASKS}.joint_intervals", profile, 5e7 + _interval_cost(fitting, size), 1, 3
    )
    report, tasks = (
        _report(request, request.name, roles.bounds, reference),
        {"fit": search, "intervals": intervals},
    )
    return ReportPlan(
        request.name, request.name, "fit_joint", report, tasks, bool(roles.candidates)
    )

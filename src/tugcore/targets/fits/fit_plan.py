"""The plan of one fit, of any kind: its searches, the choice between them, and its intervals."""

from dataclasses import asdict
from itertools import product

from tugcore.cache.task import OWN_JOB_EVENTS, Cost, Task
from tugcore.errors import InputError
from tugcore.fitting.effort import check_searches
from tugcore.fitting.goodness import underdetermined_warning
from tugcore.fitting.parameters import (
    MOTOR_NUMBERS,
    Roles,
    fixed_by,
    free_parameters,
    scanned_numbers,
)
from tugcore.inputs.entries import Measurement
from tugcore.model.cargo import Step, apply_steps
from tugcore.pipeline.planner import Planner, Source
from tugcore.targets.fits.request import Request
from tugcore.targets.fits.settings import (
    ConditionSettings,
    FitDescription,
    IntervalSettings,
    SearchSettings,
    StudySettings,
)

_TASKS = "tugcore.targets.fits.tasks"
# Every fit is a chain of long jobs, so they go ahead of others.
_PRIORITY = 3
# Costs only order and size the jobs, so they are rough.
_EVENTS_A_CALL = 2e5  # the fixed cost of one call to simulate
_STEPS_A_SEARCH = 8
_EVENTS_FOR_TRACKS = 5e8  # as long as any step takes for one condition's tracks


def search_cost(steps: int, parameters: int, stages: list[float]) -> float:
    """The events of so many steps in each stage."""
    return steps * (parameters + 4) * sum(events + _EVENTS_A_CALL for events in stages)


class FitPlan:
    """A fit of some of a request's conditions.

    Attributes:
        name: for its files.
        owner: its key under `fits`, which may make several fits.
        by_condition: whether it is a joint fit, whose results name their conditions.
        starts: each condition's cargo before any fitting.
        measured: by condition; empty for tracks.
        warnings: what is known before the fit runs.
        choice: the task that takes the best search.
        result: the task that finds the intervals, and gives the finished fit.
    """

    def __init__(
        self, request: Request, name: str, conditions: list[str], roles: Roles, by_condition: bool
    ) -> None:
        self.name = name
        self.owner = request.name
        self.by_condition = by_condition
        self.camera = request.camera
        self.has_tracks = bool(request.data.points)
        self.ranks_candidates = bool(roles.candidates)
        if roles.candidates and len(conditions) < 2:
            raise InputError("which_changed needs at least two conditions")
        self._request = request
        self._conditions = conditions

        self.starts = {c: apply_steps(request.start, request.changes[c]) for c in conditions}
        self.measured = {c: self._measured(c) for c in conditions if c in request.data.entries}
        self._parameter_count = self._count_parameters(roles)
        self.warnings = self._warnings()
        reference = conditions[0]
        if by_condition and request.spec.reference:
            reference = request.condition(request.spec.reference, "reference")
        elif request.data.reference in conditions:
            reference = str(request.data.reference)

        study = self._study(roles, reference)
        points = {f"points/{c}": request.data.points[c] for c in conditions if self.has_tracks}
        source = request.source.needing(points)._replace(label=name)
        self.choice = self._choice(source, study, self._searches(source, study))
        self.result = self._intervals(source, study, reference)
        self.description = self._description(reference)

    def simulation(self, tasks: Planner) -> Task:
        """A simulation of the fitted cargo, at the config's sampling."""
        fitted = Source(f"{self.name}_refit", {"steps": []}, {"fit": self.result})
        return tasks.simulation(fitted, camera=self.camera, histograms=False)

    def _measured(self, condition: str) -> dict[str, Measurement]:
        entries = self._request.data.entries[condition]
        return {entry.quantity: Measurement(entry.value, entry.error) for entry in entries}

    def _count_parameters(self, roles: Roles) -> int:
        """This also refuses a condition that leaves nothing to fit."""
        distinct = set()
        for condition, cargo in self.starts.items():
            fixed = _fixed_in(self._request.changes[condition])
            for parameter in free_parameters(cargo, roles.bounds, fixed):
                is_shared = parameter.name in roles.shared
                distinct.add((parameter.name, None if is_shared else condition))
        return len(distinct)

    def _warnings(self) -> list[str]:
        measurements = sum(len(measured) for measured in self.measured.values())
        text = underdetermined_warning(self._parameter_count, measurements)
        return [text] if text and not self.has_tracks else []

    def _study(self, roles: Roles, reference: str) -> StudySettings:
        request = self._request
        changes = [request.changes[condition] for condition in self._conditions]
        fixed_in_all = frozenset.intersection(*map(_fixed_in, changes))
        with request.project.at("fits", request.name, "scan"):
            scan = scanned_numbers(request.spec.scan.model_dump(), fixed_in_all)
            check_searches(request.effort.starts, combinations=len(scan))
            for cargo, numbers in product(self.starts.values(), scan):
                cargo.changed(numbers)  # refuses a cargo without motors
        conditions = [
            ConditionSettings(
                name=name,
                steps=steps,
                measured={
                    entry.quantity: (entry.value, entry.error, entry.replicates)
                    for entry in request.data.entries.get(name, [])
                },
                track_options=request.data.track_options.get(name),
            )
            for name, steps in zip(self._conditions, changes, strict=True)
        ]
        ranks_numbers = any(name in MOTOR_NUMBERS for name in roles.candidates)
        return StudySettings(
            conditions=conditions,
            by_condition=self.by_condition,
            roles=roles._asdict(),
            scan=scan,
            effort=request.effort._asdict(),
            seed=request.project.config.seed,
            camera=asdict(request.camera),
            default_error=request.default_error,
            reference=reference if ranks_numbers else self._conditions[0],
        )

    def _searches(self, source: Source, study: StudySettings) -> list[Task]:
        """A search's key leaves out the other searches, so that adding one keeps the rest."""
        effort = self._request.effort
        events = search_cost(_STEPS_A_SEARCH, self._parameter_count, list(effort.stages))
        cost = self._cost(max(events, OWN_JOB_EVENTS))
        searches = []
        for numbers, start in product(study["scan"], range(effort.starts)):
            settings: SearchSettings = {
                **study,
                # Tracks are checked on the largest cargo of the whole scan.
                "scan": study["scan"] if self.has_tracks else [numbers],
                "effort": effort._replace(starts=1)._asdict(),
                "numbers": numbers,
                "start": start,
            }
            searches.append(source.task(f"{_TASKS}.fit_search", settings, cost))
        return searches

    def _choice(self, source: Source, study: StudySettings, searches: list[Task]) -> Task:
        stages = list(self._request.effort.stages)
        candidates = len(study["roles"]["candidates"])
        events = candidates * search_cost(_STEPS_A_SEARCH, self._parameter_count, stages)
        needs = {f"search/{number:04}": task for number, task in enumerate(searches)}
        cost = self._cost(events)
        return source.needing(needs).task(f"{_TASKS}.fit_choice", study, cost)

    def _intervals(self, source: Source, study: StudySettings, reference: str) -> Task:
        fitting = self._request.fitting
        settings: IntervalSettings = {
            **study,
            "reference": reference,
            "confidence": fitting.confidence,
            "budget": {"events": fitting.interval_events, "steps": fitting.interval_steps},
        }
        steps = 3 * fitting.interval_steps
        events = search_cost(steps, self._parameter_count, [fitting.interval_events])
        cost = self._cost(events)
        return source.needing({"choice": self.choice}).task(
            f"{_TASKS}.fit_intervals", settings, cost
        )

    def _cost(self, simulated_events: float) -> Cost:
        if self.has_tracks:
            events = _EVENTS_FOR_TRACKS * len(self._conditions)
            return Cost(events=events, priority=_PRIORITY, is_large=True)
        return Cost(events=simulated_events, priority=_PRIORITY)

    def _description(self, reference: str) -> FitDescription:
        data = self._request.data
        entries = [
            entry._replace(condition=condition, replicates={})._asdict()
            for condition in self.measured
            for entry in data.entries[condition]
        ]
        return FitDescription(
            title=self.name,
            label="",
            by_condition=self.by_condition,
            reference=reference,
            confidence=self._request.fitting.confidence,
            default_error=self._request.default_error,
            entries=entries,
            reading=data.reading,
            paper_distances={},
            published=None,
            is_the_papers=False,
        )


def _fixed_in(steps: list[Step]) -> frozenset[str]:
    return fixed_by(*(changes for changes, _ in steps))

"""The plan of one fit, of any kind: its searches, the choice between them, and its intervals."""

from itertools import product
from typing import NamedTuple

from tugcore.cache.task import OWN_JOB_EVENTS, Cost, Task
from tugcore.fitting.design import Design, as_fields
from tugcore.fitting.effort import MAX_POPULATIONS, Effort, EnsembleEffort
from tugcore.fitting.goodness import underdetermined_warning
from tugcore.fitting.models.model import Model, check_ensemble_cost, largest_numbers
from tugcore.inputs.entries import Measurement
from tugcore.pipeline.planner import Planner, Source
from tugcore.pipeline.settings import Fields
from tugcore.targets.fits.config import ENSEMBLE, Fitting
from tugcore.targets.fits.data import TASKS, FitData
from tugcore.targets.fits.settings import (
    EnsembleSettings,
    FitDescription,
    IntervalSettings,
    PopulationSettings,
    SearchSettings,
    StudySettings,
    SummarySettings,
)

# Every fit is a chain of long jobs, so they go ahead of others.
_PRIORITY = 3
# Costs only order and size the jobs, so they are rough.
_EVENTS_A_CALL = 2e5  # the fixed cost of one call to simulate
_STEPS_A_SEARCH = 8
_EVENTS_A_RECORD = 2e8  # as long as any step takes for one condition's tracks


def search_cost(steps: int, parameters: int, stages: list[float]) -> float:
    """The events of so many steps in each stage."""
    return steps * (parameters + 4) * sum(events + _EVENTS_A_CALL for events in stages)


class Sampled(NamedTuple):
    """What a task needs to read an ensemble's populations."""

    source: Source
    settings: EnsembleSettings
    confidence: float

    def summary(self) -> Task:
        settings = SummarySettings(**self.settings, confidence=self.confidence)
        return self.source.task(f"{TASKS}.fit_ensemble", settings)


class FitPlan:
    """The tasks of one design.

    Attributes:
        name: for its files.
        owner: its key under `fits`, which may make several fits.
        start: the reference's model before any fitting.
        measured: by condition, for those that have measurements.
        tables: the stems of those to read, beside the parameters.
        warnings: what is known before the fit runs.
        choice: the task that takes the best search.
        result: the task that finds the intervals, and gives the finished fit.
    """

    def __init__(
        self,
        name: str,
        design: Design,
        *,
        owner: str,
        model: Model,
        source: Source,
        data: FitData,
        fitting: Fitting,
        intervals: bool | str,
    ) -> None:
        self.name = name
        self._is_sampled = intervals == ENSEMBLE
        self.design = design
        self.owner = owner
        self.start = model.in_condition(design, design.reference, numbers={})
        self._model = model
        self._data = data
        self._fitting = fitting
        self._entries = {c: data.entries[c] for c in design.conditions if c in data.entries}
        self.measured = {
            condition: {entry.quantity: Measurement(entry.value, entry.error) for entry in entries}
            for condition, entries in self._entries.items()
        }
        self.tables = ["models"] if data.tests_rivals and model.rivals() else []
        if design.seeks_changes:
            self.tables.append("suspects")
        if design.roles.candidates:
            self.tables.append("which_changed")
        self._parameter_count = self._count_parameters()
        self.warnings = self._warnings()

        needs = {f"data/{condition}": data.tasks[condition] for condition in design.conditions}
        self._source = source.needing(needs)._replace(label=name)
        self.choice = self._choice()
        self.result = self._intervals(intervals)
        self.description = self._description()

    def simulation(self, tasks: Planner) -> Task:
        """A simulation of the fitted cargo, at the config's sampling."""
        fitted = Source(f"{self.name}_refit", {"steps": []}, {"fit": self.result})
        return tasks.simulation(fitted, camera=self._data.camera, histograms=False)

    def starts_from(self, other: "FitPlan") -> bool:
        return self._source.needs.get("fit") is other.result

    def ensemble_around_start(self, prior_factor: float, earlier: Task | None) -> Sampled:
        """Without any search. If the fit starts from another, it starts from `earlier` instead."""
        source = self._source.needing({"fit": earlier} if earlier else {})
        populations = self._populations(source, prior_factor)
        settings = EnsembleSettings(
            design=self._design_of_ensemble(prior_factor), prior_factor=prior_factor
        )
        return Sampled(source.needing(populations), settings, self._fitting.confidence)

    def _design_of_ensemble(self, prior_factor: float | None) -> Fields:
        """One that needs no search is the same however hard the fit searches."""
        unsearched = self.design._replace(effort=Effort(starts=1, spread=1))
        return as_fields(unsearched if prior_factor else self.design)

    def _populations(self, source: Source, prior_factor: float | None) -> dict[str, Task]:
        effort = EnsembleEffort(**dict(self._fitting.ensemble))
        check_ensemble_cost(self._model, self.design, self._data.demands, effort)
        cost = self._cost(effort.predictions * effort.events * len(self.design.conditions))
        tasks = {}
        for number in range(effort.populations):
            # A further population leaves the others as they are.
            settings = PopulationSettings(
                design=self._design_of_ensemble(prior_factor),
                prior_factor=prior_factor,
                effort=effort._replace(populations=MAX_POPULATIONS)._asdict(),
                number=number,
            )
            tasks[f"population/{number:03}"] = source.task(
                f"{TASKS}.fit_population", settings, cost
            )
        return tasks

    def _count_parameters(self) -> int:
        distinct = set()
        for condition in self.design.conditions:
            start = self._model.in_condition(self.design, condition, numbers={})
            for parameter in start.parameters(scales=None):
                is_shared = parameter.name in self.design.roles.shared
                distinct.add((parameter.name, None if is_shared else condition))
        return len(distinct)

    def _warnings(self) -> list[str]:
        measurements = sum(len(measured) for measured in self.measured.values())
        text = underdetermined_warning(self._parameter_count, measurements)
        return [text] if text and self.measured and not self.design.priors else []

    def _design_of_searches(self) -> Design:
        """Another reference leaves the searches as they are, unless its motor numbers are known."""
        if set(self.design.roles.candidates) & set(self._model.numbers):
            return self.design
        return self.design._replace(reference=self.design.conditions[0])

    def _searches(self) -> list[Task]:
        """A search's key leaves out the other searches, so that adding one keeps the rest."""
        design = self._design_of_searches()
        events = search_cost(_STEPS_A_SEARCH, self._parameter_count, list(design.effort.stages))
        has_checks = design.paired or not self.measured  # else its data leave nothing to refuse
        largest = largest_numbers(self._model, design)
        searches = []
        for numbers, start in product(design.scan, range(design.effort.starts)):
            alone = design._replace(scan=[numbers], effort=design.effort._replace(starts=1))
            settings = SearchSettings(
                design=as_fields(alone),
                numbers=numbers,
                start=start,
                checks_study=has_checks and start == 0 and numbers == largest,
            )
            # Only simulations give one search something to share out.
            cost = self._cost(events)._replace(shares_cores=bool(self.measured))
            searches.append(self._source.task(f"{TASKS}.fit_search", settings, cost))
        return searches

    def _choice(self) -> Task:
        design = self._design_of_searches()
        cost = self._cost(search_cost(1, self._parameter_count, list(design.effort.stages)))
        needs = {f"search/{number:04}": task for number, task in enumerate(self._searches())}
        settings = StudySettings(design=as_fields(design))
        return self._source.needing(needs).task(f"{TASKS}.fit_choice", settings, cost)

    def _intervals(self, intervals: bool | str) -> Task:
        fitting = self._fitting
        settings = IntervalSettings(
            design=as_fields(self.design),
            confidence=fitting.confidence,
            budget={"events": fitting.interval_events, "steps": fitting.interval_steps},
            intervals=intervals,
        )
        steps = 3 * fitting.interval_steps
        cost = self._cost(search_cost(steps, self._parameter_count, [fitting.interval_events]))
        source = self._source.needing({"choice": self.choice})
        if self._is_sampled:
            source = source.needing(self._populations(source, prior_factor=None))
        return source.task(f"{TASKS}.fit_intervals", settings, cost)

    def _cost(self, simulated_events: float) -> Cost:
        events = max(simulated_events, OWN_JOB_EVENTS)
        if not self.measured:
            events = _EVENTS_A_RECORD * len(self.design.conditions)
        return Cost(events, priority=_PRIORITY, is_large=not self.measured, shares_cores=True)

    def _description(self) -> FitDescription:
        entries = [
            entry._replace(condition=condition, replicates={})._asdict()
            for condition, own in self._entries.items()
            for entry in own
        ]
        return FitDescription(
            title=self.name,
            label="",
            by_condition=self.design.by_condition,
            reference=self.design.reference,
            confidence=self._fitting.confidence,
            is_sampled=self._is_sampled,
            default_error=self._data.default_error,
            entries=entries,
            reading=list(self._data.reading),
            charts=list(self._data.charts),
            paper_distances={},
            published=None,
            is_the_papers=False,
        )

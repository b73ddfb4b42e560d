"""The tasks that any cargo has. A task gets only its own slice of the config."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import NamedTuple, cast

from tugcore.cache.task import CHEAP, Cost, Task
from tugcore.config.project import Project
from tugcore.model.camera import Camera
from tugcore.model.cargo import cargo_from_dict
from tugcore.model.sampling import BATCHES, Sampling, event_rate_bound
from tugcore.pipeline import settings as typed

TASKS = "tugcore.pipeline.tasks"
_FITTED_EVENT_RATE = 480.0  # the most for 6 + 6 motors within the default bounds
_ELASTIC_EVENT_COST = 2  # in events under equal sharing


class Source(NamedTuple):
    """Where a task's cargo comes from: its settings, or the result of a fit that it needs."""

    label: str
    settings: typed.CargoSettings
    needs: Mapping[str, Task]

    def needing(self, more: Mapping[str, Task]) -> "Source":
        return self._replace(needs={**self.needs, **more})

    def task(self, module: str, settings: typed.CargoSettings, cost: Cost = CHEAP) -> Task:
        return Task(module, {**self.settings, **settings}, self.needs, self.label, cost)


class Planner:
    """`window` is the seconds over which velocities are measured, in whole frames."""

    def __init__(
        self, project: Project, trajectory_time: float, camera: Camera | None = None
    ) -> None:
        self.project = project
        self._config = project.config
        self._trajectory_time = trajectory_time
        self._camera = camera or project.camera
        frame_rate = self._camera.frame_rate
        frames = max(1, round(self._config.histograms.velocity_window * frame_rate))
        self.window = frames / frame_rate

    def given(self, name: str) -> Source:
        """The config's cargo of this name."""
        return Source(name, settings={"cargo": asdict(self.project.cargo(name))}, needs={})

    def simulation(
        self,
        source: Source,
        *,
        camera: Camera | None = None,
        sampling: Sampling | None = None,
        histograms: bool = True,
    ) -> Task:
        sampling = sampling or self.project.sampling
        bins = cast(typed.HistogramSettings, dict(self._config.histograms))
        settings = typed.SimulationSettings(
            seed=self._config.seed,
            sampling=cast(typed.SamplingSettings, asdict(sampling)),
            camera=asdict(camera or self._camera),
            histograms=bins if histograms else None,
        )
        if source.needs:  # a fitted cargo, whose cost cannot be checked beforehand
            limit = self._config.limits.events
            settings["max_events"] = limit
            cost = Cost(events=min(limit, _FITTED_EVENT_RATE * sampling.total_time))
        else:
            cost = self._checked_cost(source, sampling)
        return source.task(f"{TASKS}.simulation", settings, cost)

    def overview(self, source: Source) -> Task:
        settings = typed.OverviewSettings(
            seed=self._config.seed,
            burn_in=self.project.sampling.burn_in,
            duration=self._trajectory_time,
        )
        return source.task(f"{TASKS}.overview", settings)

    def curve(self, source: Source, parameter: str, values: list[float]) -> Task:
        settings = typed.CurveSettings(parameter=parameter, values=values)
        return source.task(f"{TASKS}.curve", settings)

    def _checked_cost(self, source: Source, sampling: Sampling) -> Cost:
        cargo = cargo_from_dict(source.settings["cargo"])
        with self.project.at("cargos", source.label):
            self.project.check_events(cargo, sampling.total_time)
        events = event_rate_bound(cargo) * sampling.total_time
        if cargo.is_elastic:
            events *= _ELASTIC_EVENT_COST
        return Cost(events=events, most_threads=min(sampling.trajectories, BATCHES))

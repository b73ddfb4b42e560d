"""The tasks that any cargo has. A task gets only its own slice of the config."""

from dataclasses import asdict
from typing import Any, NamedTuple, cast

from tugcore.cache.task import Task
from tugcore.config.project import Project
from tugcore.model.camera import Camera
from tugcore.model.cargo import cargo_from_dict
from tugcore.model.sampling import BATCHES, Sampling, event_rate_bound
from tugcore.pipeline import settings as typed

TASKS = "tugcore.pipeline.tasks"
_FITTED_EVENT_RATE = 480.0  # the most for 6 + 6 motors within the default bounds


class Source(NamedTuple):
    """Where a task's cargo comes from."""

    label: str
    settings: typed.CargoSettings
    needs: dict[str, Task]

    def task(self, module: str, settings: typed.CargoSettings, *cost: Any) -> Task:
        """`cost` is the task's events, most threads and priority."""
        return Task(module, {**self.settings, **settings}, self.needs, self.label, *cost)


class Planner:
    def __init__(self, project: Project, trajectory_time: float) -> None:
        self.project, self.config, self.trajectory_time = project, project.config, trajectory_time
        rate = project.camera.frame_rate
        self.window = max(1, round(self.config.histograms.velocity_window * rate)) / rate

    def given(self, name: str) -> Source:
        return Source(name, {"cargo": asdict(self.project.cargo(name))}, {})

    def simulation(
        self,
        source: Source,
        camera: Camera | None = None,
        sampling: Sampling | None = None,
        histograms: bool = True,
    ) -> Task:
        project, config, sampling = self.project, self.config, sampling or self.project.sampling
        settings = typed.SimulationSettings(
            seed=config.seed,
            sampling=cast(typed.SamplingSettings, asdict(sampling)),
            camera=asdict(camera or project.camera),
            histograms=cast(typed.HistogramSettings, dict(config.histograms))
            if histograms
            else None,
        )
        if source.needs:  # a fitted cargo, whose cost cannot be checked beforehand
            settings["max_events"], threads = config.limits.events, 1
            events = min(config.limits.events, _FITTED_EVENT_RATE * sampling.total_time)
        else:
            cargo = cargo_from_dict(source.settings["cargo"])
            with project.at("cargos", source.label):
                project.check_events(cargo, sampling.total_time)
            events = event_rate_bound(cargo) * sampling.total_time * (1 + cargo.is_elastic)
            threads = min(sampling.trajectories, BATCHES)
        return source.task(f"{TASKS}.simulation", settings, events, threads)

    def overview(self, source: Source) -> Task:
        seed, burn_in = self.config.seed, self.project.sampling.burn_in
        settings = typed.OverviewSettings(seed=seed, burn_in=burn_in, duration=self.trajectory_time)
        return source.task(f"{TASKS}.overview", settings)

    def curve(self, source: Source, parameter: str, values: list[float]) -> Task:
        settings = typed.CurveSettings(parameter=parameter, values=values)
        return source.task(f"{TASKS}.curve", settings)

"""From the config's `power` to batches of repeats, each of which is a task."""

from dataclasses import asdict
from typing import NamedTuple

from tugcore.cache.task import OWN_JOB_EVENTS, Cost, Task
from tugcore.config.project import Project
from tugcore.model.cargo import apply_steps
from tugcore.power.experiment import FILM_KEYS, Experiment, check_cost, sizes_of
from tugcore.targets.power.config import PowerSpec
from tugcore.targets.power.settings import PowerFigure, RepeatsSettings

_TASK = "tugcore.targets.power.tasks.repeats"
# The repeats of a job. They are fixed, so that more repeats find the old batches.
_BATCH = 20
_BATCH_WITH_FITS = 2
_EVENTS_A_SECOND = 1e8


class PowerPlan(NamedTuple):
    settings: PowerFigure
    batches: dict[str, Task]  # by "<cells>x<tracks>/<first repeat>"


def plan_power(project: Project, listed: dict[str, PowerSpec | None]) -> dict[str, PowerPlan]:
    plans = {}
    for name, spec in listed.items():
        if spec:
            with project.at("power", name):
                plans[name] = _plan(project, name, spec)
    return plans


def _plan(project: Project, name: str, spec: PowerSpec) -> PowerPlan:
    experiment = _experiment(project, name, spec)
    experiment.check()
    sizes = sizes_of(spec.cells, spec.tracks)
    check_cost(experiment, sizes, spec.repeats, project.config.limits.sweep_time)
    cargos = {"control": asdict(experiment.control), "treated": asdict(experiment.treated)}
    count = _BATCH_WITH_FITS if spec.which_changed else _BATCH
    batches = {}
    for size in sizes:
        cost = Cost(events=OWN_JOB_EVENTS + _EVENTS_A_SECOND * count * experiment.seconds(size))
        for first in range(0, spec.repeats, count):
            settings = RepeatsSettings(
                experiment=experiment._asdict() | cargos, size=list(size), first=first, count=count
            )
            label = f"{size.cells}x{size.tracks}"
            batches[f"{label}/{first}"] = Task(_TASK, settings, label=f"{name}.{label}", cost=cost)
    figure = PowerFigure(
        title=name,
        sizes=[list(size) for size in sizes],
        repeats=spec.repeats,
        has_change=experiment.control != experiment.treated,
        do_cells_differ=any(spec.cell_spread.values()),
    )
    return PowerPlan(figure, batches)


def _experiment(project: Project, name: str, spec: PowerSpec) -> Experiment:
    """Unless the treated cargo has a base of its own, it is the control with changes."""
    control = project.build_cargo(spec.control, "power", name, "control")
    keys = ("power", name, "treated")
    with project.at(*keys):
        if spec.treated.base:
            treated = project.build_cargo(spec.treated, *keys)
        else:
            treated = apply_steps(control, project.steps(spec.treated, *keys))
    filming = {key: getattr(spec, key) for key in FILM_KEYS if getattr(spec, key) is not None}
    if spec.noise and len(spec.noise) == 1:
        filming["noise"] = spec.noise[0]
    return Experiment(
        control=control,
        treated=treated,
        frames=spec.frames,
        cell_spread=spec.cell_spread,
        filming=filming,
        paired=spec.paired,
        confidence=spec.confidence,
        which_changed=spec.which_changed,
        shared=spec.shared,
        seed=project.config.seed,
    )

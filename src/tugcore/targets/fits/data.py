"""The data of one entry in the config's `fits`: a table of measurements, tracks, or traces."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple, TypeVar

from tugcore.cache.task import Task
from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.fitting.design import Demands, Use
from tugcore.fitting.kinds.tracks.terms import asked_terms, demands_of
from tugcore.inputs.account import Account
from tugcore.inputs.entries import Entry
from tugcore.inputs.measurements import UNNAMED, read_entries
from tugcore.inputs.polarity import Polarity
from tugcore.model.camera import Camera
from tugcore.targets.fits.config import FitSpec
from tugcore.targets.fits.settings import MeasurementSettings
from tugcore.targets.traces.plan import TracesPlan
from tugcore.targets.tracks.plan import TracksPlan
from tugcore.wording import listed

Value = TypeVar("Value")
TASKS = "tugcore.targets.fits.tasks"


@dataclass(frozen=True, kw_only=True)
class FitData:
    """What planning knows of the data, without computing anything.

    Attributes:
        source: as the config names it.
        tasks: by condition, the one that gives its `Data`.
        entries: by condition, the measurements as they were read, if there are any.
        reading: the reader's warnings.
        reference: the condition that the data name as that.
        demands, paired: as `checked_design` takes them.
        tests_rivals: whether a fit of them is set beside plainer models.
        charts: those of its figure's charts that get a CSV file of their own.
    """

    source: str
    tasks: dict[str, Task]
    demands: dict[str, Demands]
    camera: Camera
    default_error: float = 0
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    reading: Sequence[str] = ()
    reference: str | None = None
    paired: bool = False
    tests_rivals: bool = False
    charts: Sequence[str] = ()


class Records(NamedTuple):
    """The config's sets, by name."""

    tracks: Mapping[str, TracksPlan]
    traces: Mapping[str, TracesPlan]


def load_data(
    project: Project,
    name: str,
    spec: FitSpec,
    records: Records,
    default_error: float,
) -> FitData:
    """The conditions that the fit of this name asks for."""
    if (spec.data is None) == (spec.tracks is None and spec.traces is None):
        raise InputError("give either data, a table of measurements, or else tracks or traces")
    if spec.tracks is None and (terms := _terms(spec)):
        raise InputError(f"only tracks can be fitted with {', '.join(terms)}; drop that")
    if spec.data is not None:
        return _measurements(
            project, name, spec, spec.data, spec.measurement_error or default_error
        )
    parts = []
    if spec.tracks is not None:
        plan = _set_named(project, name, spec, "tracks", records.tracks)
        parts.append(_tracks(project, name, spec, spec.tracks, plan))
    if spec.traces is not None:
        of_traces = _set_named(project, name, spec, "traces", records.traces)
        parts.append(_traces(project, name, spec, spec.traces, of_traces))
    return _together(name, *parts) if len(parts) > 1 else parts[0]


def condition_named(wanted: str, conditions: Collection[str], source: str) -> str:
    """A condition's own spelling, whatever the letter case that it is asked for in."""
    known = {name.casefold(): name for name in conditions}
    if wanted.casefold() not in known:
        raise InputError(f"{source} has no values for {wanted!r}; {suggest(wanted, conditions)}")
    return known[wanted.casefold()]


def _measurements(
    project: Project, name: str, spec: FitSpec, source: str, default_error: float
) -> FitData:
    entries: dict[str, list[Entry]] = {}
    account = Account()
    with project.at("fits", name, "data"):
        path = project.layers.path(source, "fits", name, "data")
        for entry in read_entries(
            path, account, Polarity(spec.outward, spec.forward), spec.columns
        ):
            entries.setdefault(entry.condition, []).append(entry)
    # Without the folder, so that moving the project remakes nothing.
    reading = dict.fromkeys(line.replace(str(path), path.name) for line in account.said)
    with project.at("fits", name, "conditions"):
        chosen = _chosen(entries, spec.conditions, source)
    camera = project.camera_with(spec.camera, "fits", name)
    tasks = {}
    for condition, own in chosen.items():
        measured = {entry.quantity: (entry.value, entry.error, entry.replicates) for entry in own}
        settings = MeasurementSettings(
            measured=measured, camera=asdict(camera), default_error=default_error
        )
        tasks[condition] = Task(f"{TASKS}.measurement_data", settings, label=name)
    return FitData(
        source=source,
        tasks=tasks,
        demands=dict.fromkeys(tasks, Demands()),
        camera=camera,
        default_error=default_error,
        entries=chosen,
        reading=list(reading),
    )


def _set_named(
    project: Project, name: str, spec: FitSpec, kind: str, known: Mapping[str, Value]
) -> Value:
    """The fit's set of this kind, which is tracks or traces."""
    source = getattr(spec, kind)
    if source not in known:
        hint = suggest(source, known) if known else f"add them under '{kind}'"
        raise project.layers.error(("fits", name, kind), f"unknown {kind} {source!r}; {hint}")
    if spec.camera or spec.measurement_error or spec.outward or spec.forward:
        raise InputError("camera, measurement_error, outward and forward are for data; drop them")
    if spec.columns:
        raise InputError(f"the columns of {kind} belong under {kind}.{source}; move them there")
    return known[source]


def _tracks(project: Project, name: str, spec: FitSpec, source: str, plan: TracksPlan) -> FitData:
    terms = _terms(spec)
    with project.at("fits", name, "conditions"):
        chosen = _chosen(
            {condition: condition for condition in plan.points}, spec.conditions, source
        )
    tasks = {}
    for condition, own_name in chosen.items():
        options = plan.recorded[own_name]._replace(terms=terms)
        needs = {"points": plan.points[own_name]}
        tasks[condition] = Task(f"{TASKS}.track_data", options._asdict(), needs, label=name)
    return FitData(
        source=source,
        tasks=tasks,
        camera=project.camera,
        reference=plan.settings["reference"],
        demands=dict.fromkeys(tasks, demands_of(terms)),
        paired=plan.settings["paired"],
        tests_rivals=True,
        charts=["survival"] if plan.have_ends else [],
    )


def _traces(project: Project, name: str, spec: FitSpec, source: str, plan: TracesPlan) -> FitData:
    with project.at("fits", name, "conditions"):
        chosen = _chosen({each: each for each in plan.samples}, spec.conditions, source)
    tasks = {}
    for condition, own_name in chosen.items():
        settings = {
            "stiffness": plan.stiffness_of(own_name),
            "stiffness_error": plan.stiffness_error,
        }
        needs = {"samples": plan.samples[own_name]}
        tasks[condition] = Task(f"{TASKS}.trace_data", settings, needs, label=name)
    return FitData(
        source=source,
        tasks=tasks,
        camera=project.camera,
        reference=plan.settings["reference"],
        demands=dict.fromkeys(tasks, Demands([Use.TRAP])),
        paired=plan.settings["paired"],
        charts=["forces", "autocovariance"],
    )


def _together(name: str, tracks: FitData, traces: FitData) -> FitData:
    """A condition that has both is fitted to both."""
    of_tracks, of_traces = _named_alike(tracks.tasks, traces.tasks)
    tasks = of_tracks | of_traces
    (for_tracks, *_), (for_traces, *_) = tracks.demands.values(), traces.demands.values()
    demands = dict.fromkeys(of_tracks, for_tracks) | dict.fromkeys(of_traces, for_traces)
    said = []
    if of_tracks.keys() != of_traces.keys():
        said.append(
            f"fits.{name}: the tracks have {_listed(of_tracks)}, but the traces "
            f"{_listed(of_traces)}; only a condition of the same name is fitted to both, so name "
            "those alike under files"
        )
    for condition in of_tracks.keys() & of_traces.keys():
        needs = {"tracks": of_tracks[condition], "traces": of_traces[condition]}
        tasks[condition] = Task(f"{TASKS}.joined_data", {}, needs, label=name)
        demands[condition] = for_tracks.joined(for_traces)
    source = f"{tracks.source} and {traces.source}"
    return replace(
        tracks,
        source=source,
        tasks=tasks,
        reading=said,
        demands=demands,
        tests_rivals=False,
        charts=[],
    )


def _named_alike(
    tracks: dict[str, Task], traces: dict[str, Task]
) -> tuple[dict[str, Task], dict[str, Task]]:
    """Letter case aside. A set that names no condition is of the other's, if that has only one."""
    if len(tracks) == len(traces) == 1 and UNNAMED in (*tracks, *traces):
        name = max([*tracks, *traces], key=lambda each: each != UNNAMED)
        return dict(zip([name], tracks.values(), strict=True)), dict(
            zip([name], traces.values(), strict=True)
        )
    spellings = {name.casefold(): name for name in tracks}
    return tracks, {spellings.get(name.casefold(), name): task for name, task in traces.items()}


def _listed(conditions: Collection[str]) -> str:
    return listed([repr(name) if name != UNNAMED else "no named condition" for name in conditions])


def _terms(spec: FitSpec) -> list[str]:
    return asked_terms(dict(spec), spec.which_changed)


def _chosen(found: dict[str, Value], wanted: list[str], source: str) -> dict[str, Value]:
    if not wanted:
        return found
    return {name: found[condition_named(name, found, source)] for name in wanted}

"""From the config's `tracks` to tasks, which are keyed on the content of the files."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tugcore.cache.files import checksum
from tugcore.cache.task import OWN_JOB_EVENTS, Cost, Task
from tugcore.config.layers import shown
from tugcore.config.project import Project
from tugcore.errors import InputError
from tugcore.inputs.text import MAX_TRACK_BYTES
from tugcore.inputs.units import read_number
from tugcore.targets.tracks.config import TracksSpec
from tugcore.targets.tracks.settings import MeasureSettings, ReadSettings, TracksFigure

_TASKS = "tugcore.targets.tracks.tasks"
_PLUS_ENDS = ("+x", "-x", "+y", "-y", "+z", "-z", "unknown")
_EVENTS_A_BYTE = 2  # the cost of reading


@dataclass(frozen=True)
class TracksPlan:
    """Its tasks are by condition."""

    settings: TracksFigure
    exposure: float
    plus_end: Any
    points: dict[str, Task]
    measured: dict[str, Task]


def plan_tracks(project: Project, listed: dict[str, TracksSpec | None]) -> dict[str, TracksPlan]:
    return {name: _plan(project, name, spec) for name, spec in listed.items() if spec}


def _plan(project: Project, name: str, spec: TracksSpec) -> TracksPlan:
    with project.at("tracks", name, "plus_end"):
        plus_end = _plus_end(spec.plus_end)
    camera = project.camera_with(spec.camera, "tracks", name)
    measuring = MeasureSettings(plus_end=plus_end, camera=asdict(camera))
    points = {condition: _reading(project, name, spec, condition) for condition in spec.files}
    if not points:
        raise project.layers.error(("tracks", name, "files"), "names no file; add one")
    measured = {
        condition: Task(f"{_TASKS}.measure_tracks", measuring, {"points": read}, read.label)
        for condition, read in points.items()
    }
    return TracksPlan(
        settings=TracksFigure(title=name, conditions=list(points)),
        exposure=spec.exposure,
        plus_end=plus_end,
        points=points,
        measured=measured,
    )


def _plus_end(given: Any) -> Any:
    if isinstance(given, list) and 0 < len(given) <= 3:
        return [read_number(value, "µm") for value in given]
    if given not in _PLUS_ENDS:
        raise InputError("must be +x, -x, +y, -y, unknown, or a centre such as [12, 30] in µm")
    return given


def _reading(project: Project, name: str, spec: TracksSpec, condition: str) -> Task:
    keys = ("tracks", name, "files", condition)
    with project.at(*keys):
        paths = [
            path for each in spec.files[condition] for path in project.layers.paths(each, *keys)
        ]
        by_checksum = _by_checksum(paths)
    settings = ReadSettings(
        files=[(path.name, key) for key, path in by_checksum.items()],
        pixel_size=spec.pixel_size,
        frame_rate=spec.frame_rate,
        columns=spec.columns,
    )
    size = sum(path.stat().st_size for path in by_checksum.values())
    return Task(
        f"{_TASKS}.read_tracks",
        settings,
        label=f"{name}.{condition}",
        cost=Cost(events=OWN_JOB_EVENTS + _EVENTS_A_BYTE * size, is_large=True),
        paths={key: shown(path) for key, path in by_checksum.items()},
    )


def _by_checksum(paths: list[Path]) -> dict[str, Path]:
    if not paths:
        raise InputError("names no file; add one")
    found: dict[str, Path] = {}
    for path in dict.fromkeys(paths):
        first = found.setdefault(_checksum(path), path)
        if first != path:
            raise InputError(f"{shown(first)} has a copy among these files; list it once")
    return found


def _checksum(path: Path) -> str:
    if path.stat().st_size > MAX_TRACK_BYTES:
        raise InputError(f"{shown(path)}: past the limit of {MAX_TRACK_BYTES / 1e9:g} GB; split it")
    found = checksum(path)
    if not found:
        raise InputError(f"{shown(path)}: cannot be read; check its permissions")
    return found

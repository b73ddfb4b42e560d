"""From the config's `tracks` to tasks, which are keyed on the content of the files."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tugcore.cache.files import checksum
from tugcore.cache.task import Task
from tugcore.config.layers import shown
from tugcore.config.project import Project
from tugcore.errors import InputError
from tugcore.inputs.text import MAX_TRACK_BYTES
from tugcore.inputs.units import read_number
from tugcore.targets.tracks.config import TracksSpec
from tugcore.targets.tracks.settings import MeasureSettings, ReadSettings, TracksFigure

_TASKS = "tugcore.targets.tracks.tasks"
_PLUS_ENDS = ("+x", "-x", "+y", "-y", "+z", "-z", "unknown")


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
        plus_end = spec.plus_end
        if isinstance(plus_end, list) and 0 < len(plus_end) <= 3:
            plus_end = [read_number(value, "µm") for value in plus_end]
        elif plus_end not in _PLUS_ENDS:
            raise InputError("must be +x, -x, +y, -y, unknown, or a centre such as [12, 30] in µm")
    camera = project.camera_with(spec.camera, "tracks", name)
    points, measured = {}, {}
    for condition, patterns in spec.files.items():
        with project.at(*(keys := ("tracks", name, "files", condition))):
            found = (path for pattern in patterns for path in project.layers.paths(pattern, *keys))
            sums = {path: _checksum(path) for path in found}
            if len(set(sums.values())) < len(sums):
                twin = next(path for path in sums if list(sums.values()).count(sums[path]) > 1)
                raise InputError(f"{shown(twin)} has a copy among these files; list it once")
            if not sums:
                raise InputError("names no file; add one")
        reading = ReadSettings(
            files=[(path.name, key) for path, key in sums.items()],
            pixel_size=spec.pixel_size,
            frame_rate=spec.frame_rate,
            columns=spec.columns,
        )
        label, paths = f"{name}.{condition}", {key: shown(path) for path, key in sums.items()}
        cost = 5e7 + 2 * sum(path.stat().st_size for path in sums)
        points[condition] = Task(f"{_TASKS}.read_tracks", reading, {}, label, cost, paths=paths)
        settings = MeasureSettings(plus_end=plus_end, camera=asdict(camera))
        measured[condition] = Task(
            f"{_TASKS}.measure_tracks", settings, {"points": points[condition]}, label
        )
    if not points:
        raise project.layers.error(("tracks", name, "files"), "names no file; add one")
    return TracksPlan(
        TracksFigure(title=name, conditions=list(points)), spec.exposure, plus_end, points, measured
    )


def _checksum(path: Path) -> str:
    if path.stat().st_size > MAX_TRACK_BYTES:
        raise InputError(f"{shown(path)}: past the limit of {MAX_TRACK_BYTES / 1e9:g} GB; split it")
    if not (found := checksum(path)):
        raise InputError(f"{shown(path)}: cannot be read; check its permissions")
    return found

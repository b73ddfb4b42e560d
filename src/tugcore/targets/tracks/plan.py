"""From the config's `tracks` to tasks, which are keyed on the content of the files."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from glob import escape
from pathlib import Path
from typing import Any

from tugcore.cache.task import Task
from tugcore.config.layers import shown
from tugcore.config.project import Project
from tugcore.errors import InputError
from tugcore.experiments.by_file import check_all_are_meant, file_names, is_meant, value_for
from tugcore.fitting.kinds.tracks.terms import TrackOptions
from tugcore.model.camera import checked_bleaching_error, has_ends
from tugcore.model.checks import not_negative, positive
from tugcore.targets.experiments.files import (
    ConditionFiles,
    comparison_of,
    files_by_condition,
    reading_task,
)
from tugcore.targets.experiments.settings import TracksFigure
from tugcore.targets.tracks.config import TracksSpec
from tugcore.targets.tracks.settings import (
    CompareTaskSettings,
    FileSettings,
    MeasureSettings,
    ReadSettings,
)
from tugcore.units import read_number

_TASKS = "tugcore.targets.tracks.tasks"
_UNKNOWN = "unknown"
_PLUS_ENDS = ("+x", "-x", "+y", "-y", "+z", "-z", _UNKNOWN)


@dataclass(frozen=True)
class TracksPlan:
    """Its dicts are by condition. With only one, nothing is `compared`."""

    settings: TracksFigure
    recorded: dict[str, TrackOptions]
    have_ends: bool
    points: dict[str, Task]
    measured: dict[str, Task]
    compared: Task | None


def plan_tracks(project: Project, listed: dict[str, TracksSpec | None]) -> dict[str, TracksPlan]:
    return {name: _plan(project, name, spec) for name, spec in listed.items() if spec}


def _plan(project: Project, name: str, spec: TracksSpec) -> TracksPlan:
    files = files_by_condition(project, "tracks", name, spec)
    by_file = _ByFile(project, name, spec, files)
    camera = asdict(project.camera_with(spec.camera, "tracks", name))
    with project.at("tracks", name):
        have_ends = has_ends(
            spec.ends, bleaching_rate=spec.bleaching_rate, loss_rate=spec.loss_rate
        )
        bleaching_error = checked_bleaching_error(spec.bleaching_rate_error, spec.bleaching_rate)
    points = {}
    measured = {}
    recorded = {}
    measuring = {}
    for condition, own in files.items():
        label = f"{name}.{condition}"
        points[condition] = _reading(spec, condition, own, by_file, label)
        options = {
            key: by_file.of_tracks(key, condition)
            for key in ("plus_end", "field_length", "movie_duration")
        }
        ending = {}
        if have_ends:
            ending = {
                "ends": spec.ends,
                "bleaching_rate": by_file.of_tracks("bleaching_rate", condition) or 0,
                "loss_rate": by_file.of_tracks("loss_rate", condition) or 0,
                "movie_duration": options["movie_duration"],
            }
        recorded[condition] = TrackOptions(
            options["plus_end"],
            by_file.exposure_of(condition),
            **ending,
            bleaching_rate_error=bleaching_error if ending.get("bleaching_rate") else 0,
        )
        options |= ending
        if spec.stationary_threshold:
            options["stationary_threshold"] = spec.stationary_threshold
        settings = measuring[condition] = MeasureSettings(camera=camera, options=options)
        needs = {"points": points[condition]}
        measured[condition] = Task(f"{_TASKS}.measure_tracks", settings, needs, label)

    with project.at("tracks", name, "reference"):
        comparing = comparison_of(spec, list(files))
    compared = None
    if len(files) > 1:
        needs = {f"measured/{condition}": task for condition, task in measured.items()}
        needs |= {f"points/{condition}": task for condition, task in points.items()}
        of_task = CompareTaskSettings(**comparing, measuring=measuring)
        compared = Task(f"{_TASKS}.compare_tracks", of_task, needs, name)
    return TracksPlan(
        settings=TracksFigure(title=name, **comparing),
        recorded=recorded,
        have_ends=have_ends,
        points=points,
        measured=measured,
        compared=compared,
    )


def _reading(
    spec: TracksSpec, condition: str, files: ConditionFiles, by_file: "_ByFile", label: str
) -> Task:
    paths = files.by_checksum
    names = file_names(list(paths.values()), spec.replicate, files.top_folder)
    listed = [
        FileSettings(
            checksum=key,
            names=own_names,
            pixel_size=by_file.of_file("pixel_size", condition, path),
            frame_rate=by_file.of_file("frame_rate", condition, path),
        )
        for (key, path), own_names in zip(paths.items(), names, strict=True)
    ]
    settings = ReadSettings(
        files=listed, columns=spec.columns, replicate=spec.replicate, condition=files.in_column
    )
    return reading_task(f"{_TASKS}.read_tracks", settings, files, label)


class _ByFile:
    """The keys that may be given for each file, or for each condition, in tugcore's units."""

    def __init__(
        self, project: Project, name: str, spec: TracksSpec, files: dict[str, ConditionFiles]
    ) -> None:
        self._at = partial(project.at, "tracks", name)
        self._files = files
        self._replicate = spec.replicate
        self._names = [
            *files,
            *(path.absolute() for own in files.values() for path in own.by_checksum.values()),
        ]
        readers: dict[str, Callable[[Any], Any]] = {
            "pixel_size": partial(_size, unit="µm"),
            "frame_rate": partial(_size, unit="1/s"),
            "field_length": partial(_size, unit="µm"),
            "movie_duration": partial(_size, unit="s"),
            "bleaching_rate": partial(_zero_or_more, unit="1/s"),
            "loss_rate": partial(_zero_or_more, unit="1/s"),
            "exposure": partial(_zero_or_more, unit="s"),
            "plus_end": _plus_end,
        }
        self._given = {key: self._read(key, getattr(spec, key), readers[key]) for key in readers}
        for key in ("pixel_size", "frame_rate", "exposure"):
            with self._at(key):
                check_all_are_meant(key, self._given[key], self._names)
        ends = self._given["plus_end"]
        if isinstance(ends, dict) and len({end == _UNKNOWN for end in ends.values()}) != 1:
            with self._at("plus_end"):
                raise InputError("must be known for all files, or unknown for all")

    def of_file(self, key: str, condition: str, path: Path) -> Any:
        with self._at(key):
            return value_for(key, self._given[key], [path.absolute(), condition])

    def of_tracks(self, key: str, condition: str) -> Any:
        """One value, or a dict by the names that the condition's tracks have for their files."""
        given = self._given[key]
        if not isinstance(given, Mapping):
            return given
        paths = list(self._files[condition].by_checksum.values())
        values = [self.of_file(key, condition, path) for path in paths]
        if None not in values:
            if all(value == values[0] for value in values):
                return values[0]
            names = file_names(paths, self._replicate)
            return {escape(own.file): value for own, value in zip(names, values, strict=True)}

        # The other keys may name replicates within the files, which only the job can check.
        if all(any(is_meant(each, name) for name in self._names) for each in given):
            with self._at(key):
                raise InputError(f"is not given for {shown(paths[values.index(None)])}; add it")
        return {each.removeprefix(f"{condition}/"): value for each, value in given.items()}

    def exposure_of(self, condition: str) -> float:
        exposure = self.of_tracks("exposure", condition)
        if isinstance(exposure, Mapping):
            with self._at("exposure"):
                raise InputError(f"differs within {condition}; make each exposure a condition")
        return exposure or 0.0

    def _read(self, key: str, given: Any, reader: Callable[[Any], Any]) -> Any:
        if not isinstance(given, dict):
            with self._at(key):
                return reader(given)
        found = {}
        for name, value in given.items():
            with self._at(key, name):
                found[str(name)] = reader(value)
        return found


def _size(given: Any, unit: str) -> float | None:
    return None if given is None else positive("the value", read_number(given, unit))


def _zero_or_more(given: Any, unit: str) -> float | None:
    return None if given is None else not_negative("the value", read_number(given, unit))


def _plus_end(given: Any) -> Any:
    if isinstance(given, list) and 0 < len(given) <= 3:
        return [read_number(value, "µm") for value in given]
    if given not in _PLUS_ENDS:
        raise InputError("must be +x, -x, +y, -y, unknown, or a centre such as [12, 30] in µm")
    return given

"""From the config's `traces` to tasks, which are keyed on the content of the files."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from tugcore.cache.task import Task
from tugcore.config.project import Project
from tugcore.errors import InputError
from tugcore.experiments.by_file import check_all_are_meant, file_names, value_for
from tugcore.targets.experiments.files import comparison_of, files_by_condition, reading_task
from tugcore.targets.traces.config import TracesSpec
from tugcore.targets.traces.settings import ReadTracesSettings, TraceFileSettings, TracesFigure
from tugcore.traces.options import ALIKE, AUTO, HDF5_SUFFIXES, PEAK, Calibration, PullRules
from tugcore.units import read_number, tidy

_TASKS = "tugcore.targets.traces.tasks"


@dataclass(frozen=True)
class TracesPlan:
    """Its dicts are by condition. With only one, nothing is `compared`."""

    settings: TracesFigure
    stiffnesses: dict[str, list[float | None]]  # of each file
    stiffness_error: float  # relative
    state_stiffness: bool  # whether all files are of a kind that may
    samples: dict[str, Task]
    measured: dict[str, Task]
    compared: Task | None

    def stiffness_of(self, condition: str) -> float | None:
        """The one that a fit uses. None for that which the files state."""
        given = [each for each in self.stiffnesses[condition] if each]
        name = self.settings["title"]
        if not given and self.state_stiffness:
            return None
        if len(given) < len(self.stiffnesses[condition]):
            raise InputError(f"a fit needs the trap's stiffness; add it under traces.{name}")
        if not _are_alike(given):
            raise InputError(
                f"the stiffnesses of traces.{name} differ by over {ALIKE:.0%} from their mean; "
                "make each group of them a condition, and list all parameters under shared"
            )
        return fmean(given)


def plan_traces(project: Project, listed: dict[str, TracesSpec | None]) -> dict[str, TracesPlan]:
    return {name: _plan(project, name, spec) for name, spec in listed.items() if spec}


def _plan(project: Project, name: str, spec: TracesSpec) -> TracesPlan:
    at = partial(project.at, "traces", name)
    files = files_by_condition(project, "traces", name, spec)
    paths = [path.absolute() for own in files.values() for path in own.by_checksum.values()]
    for key in _READERS:
        with at(key):
            check_all_are_meant(key, getattr(spec, key), [*files, *paths])

    def calibration_of(path: Path, condition: str) -> Calibration:
        found = Calibration(sample_rate=spec.sample_rate, unit=spec.unit)
        for key, read in _READERS.items():
            with at(key):
                given = value_for(key, getattr(spec, key), [path.absolute(), condition])
                found = found if given is None else found._replace(**{key: read(given)})
                found.check()
        project.doubt("stiffness", found.stiffness or 0, "traces", name)
        return found

    rules = {key: getattr(spec, key) for key in PullRules._fields}
    stiffnesses, samples, measured = {}, {}, {}
    for condition, own in files.items():
        names = file_names(list(own.by_checksum.values()), spec.replicate, own.top_folder)
        listed = [
            TraceFileSettings(
                checksum=key, names=each, calibration=calibration_of(path, condition)._asdict()
            )
            for (key, path), each in zip(own.by_checksum.items(), names, strict=True)
        ]
        stiffnesses[condition] = [file["calibration"]["stiffness"] for file in listed]
        reading = ReadTracesSettings(
            files=listed, columns=spec.columns, replicate=spec.replicate, condition=own.in_column
        )
        label = f"{name}.{condition}"
        samples[condition] = reading_task(f"{_TASKS}.read_traces", reading, own, label)
        needs = {"samples": samples[condition]}
        measured[condition] = Task(f"{_TASKS}.measure_traces", rules, needs, label)

    with at("reference"):
        comparing = comparison_of(spec, list(files))
    compared = None
    if len(files) > 1:
        needs = {f"measured/{condition}": task for condition, task in measured.items()}
        compared = Task(f"{_TASKS}.compare_traces", comparing, needs, name)
    settings = TracesFigure(title=name, warnings=_about_stiffnesses(stiffnesses), **comparing)
    are_hdf5 = all(path.suffix.lower() in HDF5_SUFFIXES for path in paths)
    return TracesPlan(
        settings, stiffnesses, spec.stiffness_error, are_hdf5, samples, measured, compared
    )


def _about_stiffnesses(by_condition: dict[str, list[Any]]) -> list[str]:
    means = [fmean(own) for own in by_condition.values() if all(own)]
    if not means or _are_alike(means):
        return []
    return [
        "the conditions differ in the trap's stiffness, and that alone changes the pulls; "
        "a fit allows for it"
    ]


def _are_alike(stiffnesses: list[float]) -> bool:
    return all(abs(each / fmean(stiffnesses) - 1) <= ALIKE for each in stiffnesses)


def _offset(given: Any) -> Any:
    if isinstance(given, list):
        return [read_number(each, "s") for each in given]
    return given if given in (AUTO, PEAK) else read_number(given, "pN")


def _plus_end(given: Any) -> Any:
    angle = re.fullmatch(r"([+-]?\d+(?:\.\d*)?) ?(?:°|deg|degrees?)?", tidy(str(given)))
    return float(angle[1]) if angle else str(given)


_READERS: dict[str, Callable[[Any], Any]] = {
    "stiffness": partial(read_number, unit="pN/µm"),
    "recorded_rate": partial(read_number, unit="1/s"),
    "offset": _offset,
    "plus_end": _plus_end,
}

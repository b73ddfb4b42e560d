"""The files of a set of tracks or traces, and the condition that each belongs to."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from tugcore.cache.files import checksum, write_text
from tugcore.cache.task import OWN_JOB_EVENTS, Cost, Task, digest
from tugcore.config.layers import shown
from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.inputs.choices import Columns
from tugcore.inputs.measurements import UNNAMED
from tugcore.inputs.text import MAX_TRACK_BYTES
from tugcore.pipeline.job import WORK
from tugcore.sources import module_hash
from tugcore.targets.experiments.config import FilesSpec
from tugcore.targets.experiments.settings import CompareSettings
from tugcore.traces.options import HDF5_SUFFIXES

_EVENTS_A_BYTE = 2  # the cost of reading

# By the config's section, the module with its `conditions_in`. They are slow to import.
_READERS = {"tracks": "tugcore.tracks.reading.files", "traces": "tugcore.traces.read"}


class ConditionFiles(NamedTuple):
    by_checksum: dict[str, Path]
    in_column: str | None  # its name within the files, if those hold other conditions too
    top_folder: str  # the name of the last folder before a wildcard for folders, if there is one


def files_by_condition(
    project: Project, section: str, name: str, spec: FilesSpec
) -> dict[str, ConditionFiles]:
    """A key under `files` is a condition. Its files may part it further, by a column."""
    found: dict[str, ConditionFiles] = {}
    for key, patterns in spec.files.items():
        keys = (section, name, "files", key)
        with project.at(*keys):
            paths = [path for each in patterns for path in project.layers.paths(each, *keys)]
            for inner, files in _parted(project, section, _by_checksum(paths), spec).items():
                condition = key
                if inner is not None:
                    condition = inner if key == UNNAMED else f"{key} {inner}"
                if condition in found:
                    raise InputError(f"two conditions are named {condition!r}; rename one")
                found[condition] = ConditionFiles(files, inner, _top_folder(patterns))
    if not found:
        raise project.layers.error((section, name, "files"), "names no file; add one")
    return found


def _top_folder(patterns: list[str]) -> str:
    folders = Path(patterns[0]).parts[:-1]
    wild = [place for place, name in enumerate(folders) if set(name) & set("*?")]
    return re.sub(r"\[(.)\]", r"\1", folders[wild[0] - 1]) if wild and wild[0] else ""


def _parted(
    project: Project, section: str, files: dict[str, Path], spec: FilesSpec
) -> dict[str | None, dict[str, Path]]:
    """The files that hold each condition. If they name no two, all stand under None."""
    named = {
        key: _conditions_in(project, _READERS[section], key, path, spec.columns)
        for key, path in files.items()
    }
    conditions = dict.fromkeys(name for names in named.values() for name in names)
    if len(conditions) < 2 or not all(named.values()):
        return {None: files}
    return {
        condition: {key: path for key, path in files.items() if condition in named[key]}
        for condition in conditions
    }


def _conditions_in(
    project: Project, reader: str, key: str, path: Path, columns: Columns
) -> list[str]:
    """Every run plans anew, so the answer is kept."""
    question = digest([key, columns, module_hash(reader)])
    answer = project.results / WORK / "conditions" / f"{question}.json"
    with suppress(OSError, ValueError):
        return json.loads(answer.read_text(encoding="utf-8"))

    try:
        conditions = import_module(reader).conditions_in(path, columns)
    except InputError:
        return []  # the job that reads the file reports it, and other targets still run
    with suppress(OSError):
        write_text(answer, json.dumps(conditions))
    return conditions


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
    is_loaded_whole = path.suffix.lower() not in HDF5_SUFFIXES
    if is_loaded_whole and path.stat().st_size > MAX_TRACK_BYTES:
        raise InputError(f"{shown(path)}: past the limit of {MAX_TRACK_BYTES / 1e9:g} GB; split it")
    found = checksum(path)
    if not found:
        raise InputError(f"{shown(path)}: cannot be read; check its permissions")
    return found


def comparison_of(spec: FilesSpec, conditions: list[str]) -> CompareSettings:
    reference = spec.reference or conditions[0]
    if reference not in conditions:
        raise InputError(f"unknown condition {reference!r}; {suggest(reference, conditions)}")
    return CompareSettings(
        conditions=conditions, reference=reference, confidence=spec.confidence, paired=spec.paired
    )


def reading_task(
    module: str, settings: Mapping[str, Any], files: ConditionFiles, label: str
) -> Task:
    paths = files.by_checksum
    size = sum(path.stat().st_size for path in paths.values())
    return Task(
        module,
        settings,
        label=label,
        cost=Cost(events=OWN_JOB_EVENTS + _EVENTS_A_BYTE * size, is_large=True),
        paths={key: shown(path) for key, path in paths.items()},
    )

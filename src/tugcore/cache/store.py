"""The cache folder. Any number of jobs and projects may share one.

An entry is an .npz file that appears in a single rename. It carries its own key and ends in the
SHA-256 of all before, so a damaged entry counts as absent.
"""

import fcntl
import hashlib
import io
import json
import logging
import platform
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tugcore.cache.files import canonical, replacing
from tugcore.cache.task import FORMAT, Task

# Tidy tables by name; each is a set of columns.
Result = dict[str, dict[str, np.ndarray]]
_ABOUT = "about"
_CHECKSUM_BYTES = 64
_LIBRARIES = ("tugcore", "numpy", "scipy", "numba", "pandas", "matplotlib", "seaborn")
log = logging.getLogger("tugcore")


class CacheEntry(NamedTuple):
    tables: Result
    about: dict[str, Any]  # the task's spec, its key, the format and the libraries' versions


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, task: Task) -> Path:
        return self.folder / task.kind / f"{task.key}.npz"

    def get(self, task: Task) -> Result:
        """The task's result, computed and stored first if there is no sound entry."""
        path = self.path(task)
        entry = read_entry(path)
        if entry:
            return entry.tables
        needs = {name: self.get(needed) for name, needed in task.needs.items()}
        with self._turn(task):
            entry = read_entry(path)
            if entry:
                return entry.tables  # another job made it meanwhile
            if path.exists():
                log.warning("%s is damaged; recomputing it", path)
            result = _computed(task, needs)
            write_entry(path, result, task.spec)
        return result

    @contextmanager
    def _turn(self, task: Task) -> Iterator[None]:
        """Wait while another process computes this task. That only saves work, so it may fail."""
        with ExitStack() as stack:
            with suppress(OSError):
                self.folder.mkdir(parents=True, exist_ok=True)
                file = stack.enter_context((self.folder / ".lock").open("a"))
                # Each task locks one byte of the file, at a place that its key gives.
                place = int(task.key[:7], 16)
                fcntl.lockf(file, fcntl.LOCK_EX, 1, place)
            yield


def _computed(task: Task, needs: Mapping[str, Result]) -> Result:
    log.info("computing %s %s", task.kind, task.key)
    # Through JSON, so that a task sees the same types whether planned or reloaded.
    settings = json.loads(canonical(task.settings))
    if "files" in settings:
        settings["paths"] = task.paths
    tables = import_module(task.module).run(settings, needs)
    return {
        name: {column: np.asarray(values) for column, values in table.items()}
        for name, table in tables.items()
    }


def versions() -> dict[str, str]:
    """Python, and the libraries that this process has loaded."""
    loaded = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    return {"python": platform.python_version(), **loaded}


def write_entry(path: Path, result: Result, spec: Mapping[str, Any], compress: bool = True) -> None:
    arrays: dict[str, Any] = {
        f"{name}/{column}": np.asarray(values)
        for name, table in result.items()
        for column, values in table.items()
    }
    about = {**spec, "format": FORMAT, "key": path.stem, "versions": versions()}
    arrays[_ABOUT] = np.frombuffer(canonical(about).encode(), np.uint8)
    archive = io.BytesIO()
    save = np.savez_compressed if compress else np.savez
    save(archive, **arrays)
    with replacing(path) as partial:
        partial.write_bytes(archive.getvalue() + _checksum(archive.getvalue()))


def read_entry(path: Path, tables: bool = True) -> CacheEntry | None:
    """An entry's tables and its description; None if it is absent or damaged."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    content = data[:-_CHECKSUM_BYTES]
    if _checksum(content) != data[-_CHECKSUM_BYTES:]:
        return None
    result: Result = {}
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        about = json.loads(archive[_ABOUT].tobytes())
        if about["format"] != FORMAT or about["key"] != path.stem:
            return None
        for name in archive.files if tables else ():
            table, _, column = name.partition("/")
            if column:
                result.setdefault(table, {})[column] = archive[name]
    return CacheEntry(result, about)


def stamp(path: Path) -> str | None:
    """The checksum that ends an entry, without reading the rest."""
    try:
        with path.open("rb") as file:
            file.seek(-_CHECKSUM_BYTES, io.SEEK_END)
            return file.read().decode("latin-1")
    except OSError:
        return None


def is_sound(path: Path) -> bool:
    return read_entry(path, tables=False) is not None


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()

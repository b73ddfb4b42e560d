"""The cache folder. Any number of jobs and projects may share one.

An entry is a compressed .npz file that appears in a single rename. It carries its own key, and
the archive's checksums cover its contents, so a damaged entry counts as absent.
"""

import json
import logging
import platform
import sys
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from tugcore.cache.files import canonical, replacing
from tugcore.cache.task import FORMAT, Task

# Tidy tables by name; each is a set of columns.
Result = dict[str, dict[str, np.ndarray]]
_ABOUT = "about"
_LIBRARIES = ("tugcore", "numpy", "scipy", "numba", "pandas", "matplotlib", "seaborn")
log = logging.getLogger("tugcore")


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, task: Task) -> Path:
        return self.folder / task.kind / f"{task.key}.npz"

    def is_damaged(self, task: Task) -> bool:
        path = self.path(task)
        return path.exists() and read_entry(path, tables=False) is None

    def get(self, task: Task) -> Result:
        """The task's result, computed and stored first if there is no sound entry."""
        path = self.path(task)
        if entry := read_entry(path):
            return entry[0]
        if path.exists():
            log.warning("%s is damaged; recomputing it", path)
        needs = {name: self.get(needed) for name, needed in task.needs.items()}
        log.info("computing %s %s", task.kind, task.key)
        # Through JSON, so that a task sees the same types whether it was just planned or reloaded.
        params = json.loads(canonical(task.params))
        result = import_module(f"tugcore.tasks.{task.kind}").run(params, needs)
        write_entry(path, result, task.spec)
        return {
            name: {k: np.asarray(v) for k, v in table.items()} for name, table in result.items()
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
    about = {
        **spec,
        "format": FORMAT,
        "key": path.stem,
        "versions": versions(),
        "arrays": [*arrays],
    }
    arrays[_ABOUT] = np.frombuffer(canonical(about).encode(), np.uint8)
    with replacing(path) as partial, partial.open("wb") as file:
        (np.savez_compressed if compress else np.savez)(file, **arrays)


def read_entry(path: Path, tables: bool = True) -> tuple[Result, dict[str, Any]] | None:
    """An entry's tables and its description; None if it is absent or damaged."""
    result: Result = {}
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            about = json.loads(archive[_ABOUT].tobytes())
            if (about["format"], about["key"]) != (FORMAT, path.stem) or archive.zip.testzip():
                return None
            if {*about["arrays"], _ABOUT} != set(archive.files):
                return None
            for name in about["arrays"] if tables else ():
                table, _, column = name.partition("/")
                result.setdefault(table, {})[column] = archive[name]
    except Exception:  # damage surfaces as almost any error of zipfile, zlib, json or NumPy
        return None
    return result, about

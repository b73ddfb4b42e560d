"""The files through which Snakemake learns what is out of date.

Each job has a job file that holds all that decides its outputs, and is rewritten only when that
changes. A task with a job of its own leaves a marker named by its key. Snakemake never manages the
cache itself: it deletes a job's outputs first, which would pull entries from under other projects.
"""

import fcntl
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import IO, Any

from tugcore.cache.files import canonical, write_if_changed
from tugcore.cache.store import Store
from tugcore.cache.task import FORMAT, Task, with_needs
from tugcore.errors import InputError
from tugcore.pipeline.names import slug
from tugcore.sources import source_hash

_EVENTS_A_JOB = 5e7  # starting a job takes over a second, which is more than smaller tasks do


class JobFiles:
    def __init__(self, results: Path, cache_folder: Path, in_charge: bool) -> None:
        """Only the Snakemake process `in_charge` writes; those in cluster jobs just read."""
        self.work, self.store, self.in_charge = results / ".work", Store(cache_folder), in_charge
        self.tasks: dict[str, Task] = {}
        self.by_stem: dict[str, Task] = {}
        self._is_damaged = cache(lambda key: self.store.is_damaged(self.tasks[key]))
        self._lock = _lock(self.work) if in_charge else None

    def job_file(self, name: str, script: Path, needs: Mapping[str, Task], **more: Any) -> str:
        path = self.work / f"{name}.json"
        tasks = with_needs(needs.values())
        self.tasks = tasks | self.tasks
        if self.in_charge:
            job = {
                "format": FORMAT,
                "source": source_hash(script),
                "needs": {label: task.key for label, task in needs.items()},
                "tasks": {key: task.spec for key, task in tasks.items()},
            }
            write_if_changed(path, canonical(job | more))
            if any(map(self._is_damaged, tasks)):
                path.touch()  # the job reruns, and recomputes the entry on reading it
        return str(path)

    def markers(self, tasks: Iterable[Task], script: Path) -> list[str]:
        """The markers to wait for. A task with no job of its own is computed by its reader."""
        found: list[str] = []
        for task in (self.tasks[task.key] for task in tasks):
            earlier = self.markers(task.needs.values(), script)
            stem = f"{slug(task.label)}.{task.key[:12]}"
            marker = self.work / task.kind / f"{stem}.done"
            if task.events >= _EVENTS_A_JOB and stem not in self.by_stem:
                self.by_stem[stem] = task
                self.job_file(f"{task.kind}/{stem}", script, {"task": task})
                absent = not self.store.path(task).exists() or self._is_damaged(task.key)
                if self.in_charge and absent:
                    marker.unlink(missing_ok=True)
            found += [str(marker)] if stem in self.by_stem else earlier
        return list(dict.fromkeys(found))


def _lock(work: Path) -> IO[str]:
    """Unlike Snakemake's own lock, this one goes when its process is killed."""
    try:
        work.mkdir(parents=True, exist_ok=True)
        file = (work / "lock").open("w")
    except OSError as error:
        raise InputError(
            f"{work.parent}: {error.strerror}; set 'results' to another folder"
        ) from None
    try:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(
            f"{work.parent}: another run is using this folder; wait, or set 'results' to another"
        ) from None
    except OSError:
        pass  # some network file systems have no locks
    return file

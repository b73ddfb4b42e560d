"""The files through which Snakemake learns what is out of date.

Each job has a job file that holds all that decides its outputs, and is rewritten only when that
changes. So dates alone tell the truth, even with .snakemake/ deleted. A cached task has a receipt
named by its key. Snakemake never manages the cache itself: it deletes a job's outputs before
running it, which would pull entries from under other projects.
"""

import fcntl
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any

from tugcore.cache.files import canonical, write_if_changed
from tugcore.cache.store import Store
from tugcore.cache.task import FORMAT, Task, with_needs
from tugcore.errors import InputError
from tugcore.pipeline.costs import deserves_a_job
from tugcore.pipeline.names import slug
from tugcore.sources import source_hash


class Ledger:
    def __init__(self, results: Path, cache: Path, in_charge: bool) -> None:
        """Only the Snakemake process `in_charge` writes; those in cluster jobs just read."""
        self.results, self.work, self.store = results, results / ".work", Store(cache)
        self.in_charge = in_charge
        self.tasks: dict[str, Task] = {}
        self.by_stem: dict[str, Task] = {}
        self._receipts: dict[str, str] = {}
        self._damaged: dict[str, bool] = {}
        self._lock = _lock(self.work) if in_charge else None

    def job_file(self, name: str, script: Path, needs: Mapping[str, Task], settings: Any) -> str:
        tasks = with_needs(needs.values())
        for key, task in tasks.items():
            self.tasks.setdefault(key, task)
        path = self.work / "jobs" / f"{name}.json"
        if self.in_charge:
            job = {
                "format": FORMAT,
                "source": source_hash(script),
                "settings": settings,
                "needs": {label: task.key for label, task in needs.items()},
                "tasks": {key: task.spec for key, task in tasks.items()},
            }
            write_if_changed(path, canonical(job))
            if any(self._is_damaged(task) for task in tasks.values()):
                path.touch()  # the job reruns, and recomputes the entry on reading it
        return str(path)

    def receipts(self, tasks: Iterable[Task]) -> list[str]:
        """The receipts to wait for. A task with no job of its own is computed by its reader."""
        found: list[str] = []
        for task in tasks:
            own_job = deserves_a_job(task)
            found += [self._receipt(task)] if own_job else self.receipts(task.needs.values())
        return list(dict.fromkeys(found))

    def _is_damaged(self, task: Task) -> bool:
        if task.key not in self._damaged:
            self._damaged[task.key] = self.store.is_damaged(task)
        return self._damaged[task.key]

    def _receipt(self, task: Task) -> str:
        if task.key not in self._receipts:
            stem = f"{slug(task.label)}.{task.key[:12]}"
            self.by_stem[stem] = task
            receipt = self.work / task.kind / f"{stem}.done"
            self._receipts[task.key] = str(receipt)
            if self.in_charge:
                specs = {key: needed.spec for key, needed in with_needs([task]).items()}
                job = {"format": FORMAT, "needs": {"task": task.key}, "tasks": specs}
                write_if_changed(receipt.with_suffix(".json"), canonical(job))
                if not self.store.path(task).exists() or self._is_damaged(task):
                    receipt.unlink(missing_ok=True)
            self.receipts(task.needs.values())
        return self._receipts[task.key]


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

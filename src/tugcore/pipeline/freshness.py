"""What is out of date, by content alone.

An artefact is current if its provenance names today's job, and the files and cache entries that it
lists are as they were. So dates, copies and Snakemake's own records decide nothing.
"""

import json
from functools import cache
from typing import Any

from tugcore.cache.files import checksum
from tugcore.cache.store import is_sound, stamp
from tugcore.cache.task import Task, digest, with_needs
from tugcore.pipeline.job_files import JobFiles


class Freshness:
    """The state of the results at one moment: each answer is found once."""

    def __init__(self, jobs: JobFiles) -> None:
        self.jobs = jobs
        self._makers = {
            path: artefact.name for artefact in jobs.artefacts.values() for path in artefact.outputs
        }
        self._checksum = cache(checksum)
        self._is_sound = cache(is_sound)
        self.record = cache(self._record)
        self.is_current = cache(self._is_current)

    def is_computed(self, task: Task) -> bool:
        """Whether the cache has a sound entry for this task, and for all that it needs."""
        tasks = with_needs([task]).values()
        return all(self._is_sound(self.jobs.store.path(each)) for each in tasks)

    def _record(self, name: str) -> dict[str, Any]:
        """An artefact's provenance; empty if it is absent or damaged."""
        path = self.jobs.results / self.jobs.artefacts[name].provenance
        try:
            record = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return {}
        return record if isinstance(record, dict) else {}

    def _is_current(self, name: str) -> bool:
        jobs = self.jobs
        artefact = jobs.artefacts[name]
        record = self.record(name)
        if record.get("key") != digest(artefact.description):
            return False
        if not all(self.is_current(self._makers[path]) for path in artefact.data):
            return False
        for path in (*artefact.data, *artefact.outputs):
            if self._checksum(jobs.results / path) != record["files"].get(path, ""):
                return False
        for path, recorded_stamp in record["entries"].items():
            if stamp(jobs.store.folder / path) != recorded_stamp:
                return False
        needed = artefact.description["needs"].values()
        return all(self.is_computed(jobs.tasks[key]) for key in needed)

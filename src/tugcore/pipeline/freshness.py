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
        self._makers = {path: a.name for a in jobs.artefacts.values() for path in a.outputs}
        self._checksum, self._is_sound = cache(checksum), cache(is_sound)
        self.record, self.is_current = cache(self._record), cache(self._is_current)

    def is_computed(self, task: Task) -> bool:
        return all(self._is_sound(self.jobs.store.path(t)) for t in with_needs([task]).values())

    def _record(self, name: str) -> dict[str, Any]:
        """An artefact's provenance; empty if it is absent or damaged."""
        try:
            record = json.loads(
                (self.jobs.results / self.jobs.artefacts[name].provenance).read_bytes()
            )
        except (OSError, ValueError):
            return {}
        return record if isinstance(record, dict) else {}

    def _is_current(self, name: str) -> bool:
        jobs, artefact, record = self.jobs, self.jobs.artefacts[name], self.record(name)
        return (
            record.get("key") == digest(artefact.description)
            and all(self.is_current(self._makers[path]) for path in artefact.data)
            and all(
                self._checksum(jobs.results / path) == record["files"].get(path, "")
                for path in (*artefact.data, *artefact.outputs)
            )
            and all(stamp(jobs.store.folder / p) == was for p, was in record["entries"].items())
            and all(self.is_computed(jobs.tasks[k]) for k in artefact.description["needs"].values())
        )

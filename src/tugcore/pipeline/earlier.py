"""Keeping what a run is about to overwrite, so that it can say what it changed."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from tugcore.cache.files import checksum
from tugcore.errors import InputError
from tugcore.pipeline.job import WARNING
from tugcore.pipeline.job_files import JobFiles
from tugcore.pipeline.page import CHANGES
from tugcore.reruns.records import LARGEST_TABLE, PROVENANCE, Record, read_record


class Earlier:
    """Copies stay until they are compared, so they outlast a run that is stopped."""

    def __init__(self, jobs: JobFiles) -> None:
        self._jobs = jobs
        self._folder = jobs.work / "earlier"

    def keep(self, name: str) -> None:
        """Copy an artefact's record, and those of its tables that are as they were made."""
        results = self._jobs.results
        record = self._record(results, name)
        if record is None:
            return
        sums = record.provenance.get("files")
        self._copy(results / PROVENANCE / f"{name}.json")
        for path in (*record.own_files(".csv"), *record.own_files(".md")):
            inside = path.relative_to(results)
            (self._folder / inside).unlink(missing_ok=True)
            is_small = path.stat().st_size <= LARGEST_TABLE
            if is_small and (not sums or checksum(path) == sums[str(inside)]):
                self._copy(path)

    def report(self, made: Iterable[str]) -> list[str]:
        """Write what these artefacts changed, and return the lines that say so."""
        pairs = []
        for name in made:
            before, after = self._record(self._folder, name), self._record(self._jobs.results, name)
            if before and after:
                pairs.append((before, after))
        if not pairs:
            return []
        from tugcore.reruns.changes import changes_between  # slow to import

        try:
            changes = changes_between(pairs)
        except InputError as error:
            return [f"{WARNING}the earlier results cannot be compared: {error}"]
        finally:
            for before, _ in pairs:
                record = self._folder / PROVENANCE / f"{before.name}.json"
                for path in (*before.own_files(".csv"), *before.own_files(".md"), record):
                    path.unlink(missing_ok=True)
        path = self._jobs.results / CHANGES
        changes.write(path)
        return [*changes.lines(), f"All changes are in {path}"] if changes.is_news else []

    def _record(self, folder: Path, name: str) -> Record | None:
        return read_record(folder, name, self._jobs.store.folder)

    def _copy(self, path: Path) -> None:
        copy = self._folder / path.relative_to(self._jobs.results)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)

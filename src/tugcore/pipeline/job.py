"""What a workflow script sees of its job."""

import argparse
import gc
import json
import logging
import sys
import time
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from tugcore.cache.files import checksum, write_text
from tugcore.cache.store import Store, is_sound, read_entry, stamp, versions
from tugcore.cache.task import digest, tasks_from_specs
from tugcore.errors import InputError
from tugcore.pipeline.tasks.common import as_frames
from tugcore.sources import source_hash

if TYPE_CHECKING:
    import pandas as pd

Settings = TypeVar("Settings")
WORK = ".work"
PLOTTED = "plotted"  # the folder of the results that holds the numbers of each figure
# A line of a log that starts with one of these reaches the user.
NOTE = "note: "
WARNING = "warning: "
ERROR = "error: "
_OBJECTS_A_COLLECTION = 50_000  # figures and compilers make many objects, and little garbage
log = logging.getLogger("tugcore")


class Job:
    """Reads the rule's command line. As a context, it ends by writing the provenance.

    Attributes:
        inputs, outputs, option: as the rule gave them, but for the provenance.
        needs: the tasks whose results it may read, by name.
        highlights, warnings: lines for the run's close and its page.
        details: lines that follow the highlights on the page.
        captions: by the stem of a figure, if its panels depend on the results.
        edits: where its inputs differ from the paper's: each name, with how.
        entries: cache files that were used, besides those of the tasks.
    """

    def __init__(self) -> None:
        given = _command_line().parse_args()
        gc.set_threshold(_OBJECTS_A_COLLECTION)
        _set_up_logging()
        self.store = Store(given.cache)
        self.option: str = given.option
        self.inputs: list[Path] = given.inputs
        self.outputs: list[Path] = given.outputs
        self.highlights: list[str] = []
        self.details: list[str] = []
        self.captions: dict[str, str] = {}
        self.warnings: list[str] = []
        self.entries: list[Path] = []
        self._results: Path = given.results

        # An artefact's last output is its provenance, and its job file has the same name.
        job_file = given.job
        self._provenance = None
        if self.outputs and not job_file:
            self._provenance = self.outputs.pop()
            job_file = given.results / WORK / "jobs" / self._provenance.name
        self.description: dict[str, Any] = {"tasks": {}, "needs": {}}
        if job_file:
            self.description = json.loads(job_file.read_text(encoding="utf-8"))

        self._tasks = tasks_from_specs(self.description["tasks"], self.description.get("paths", {}))
        if self._is_source_edited():
            sys.exit(f"{ERROR}the source changed during this run; start it again")
        self.needs = {name: self._tasks[key] for name, key in self.description["needs"].items()}
        self.rough = bool(self.description.get("rough"))
        self.edits: dict[str, str] = self.description.get("edits", {})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            sys.exit(f"{ERROR}{error}")
        if error is None:
            for task in self._tasks.values():
                if not is_sound(self.store.path(task)):
                    self.store.get(task)  # or the next run would take it for deleted
            if self._provenance:
                self._write_provenance(self._provenance)
            log.info("done, in %.1f s of processor time", time.process_time())
            gc.freeze()  # a last collection, over all of numba and matplotlib, only delays the exit

    def settings(self, kind: type[Settings]) -> Settings:
        return kind(**self.description["settings"])

    def read(self, name: str) -> dict[str, "pd.DataFrame"]:
        """The tables of one needed result."""
        return as_frames(self.store.get(self.needs[name]))

    def read_all(self, group: str) -> dict[str, dict[str, "pd.DataFrame"]]:
        """The results needed under the names "<group>/<name>", by name."""
        prefix = f"{group}/"
        names = [name for name in self.needs if name.startswith(prefix)]
        return {name.removeprefix(prefix): self.read(name) for name in names}

    def named(self, stem: str) -> list[Path]:
        """The outputs with this name, in all their formats."""
        return [path for path in self.outputs if path.stem == stem]

    def is_plotted(self, path: Path) -> bool:
        """Whether this output is for the numbers of a figure."""
        return path.is_relative_to(self._results / PLOTTED)

    def _is_source_edited(self) -> bool:
        if self._provenance and self.description["source"] != source_hash(Path(sys.argv[0])):
            return True
        return any(task.key != key for key, task in self._tasks.items())

    def _write_provenance(self, path: Path) -> None:
        tasks = {}
        for key, task in self._tasks.items():
            entry = read_entry(self.store.path(task), tables=False)
            tasks[key] = {**task.spec, "versions": entry.about["versions"] if entry else None}
        files = [*self.inputs, *self.outputs]
        entries = [*map(self.store.path, self._tasks.values()), *self.entries]
        record = self.description | {
            "outputs": [output.name for output in self.outputs],
            "versions": versions(),
            "tasks": tasks,
            "highlights": self.highlights,
            "details": self.details,
            "captions": self.captions,
            "warnings": self.warnings,
            "key": digest(self.description),
            "files": {str(file.relative_to(self._results)): checksum(file) for file in files},
            "entries": {str(file.relative_to(self.store.folder)): stamp(file) for file in entries},
        }
        write_text(path, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


class _Format(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = WARNING if record.levelno >= logging.WARNING else ""
        return prefix + record.getMessage()


def _set_up_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Format())
    logging.basicConfig(handlers=[handler])
    log.setLevel(logging.INFO)
    warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)


def _command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser()
    parser.add_argument("--job", type=Path, help="by default, named as the provenance is")
    parser.add_argument("--results", type=Path, required=True)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--inputs", type=Path, nargs="*", default=[])
    parser.add_argument("--outputs", type=Path, nargs="*", default=[])
    parser.add_argument("--option", default="")
    return parser

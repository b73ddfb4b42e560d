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
from tugcore.sources import source_hash

if TYPE_CHECKING:
    import pandas as pd

Settings = TypeVar("Settings")
WORK = ".work"
WARNING, NOTE = "warning: ", "note: "  # a line of a log that starts so reaches the user
log = logging.getLogger("tugcore")


class _Format(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return WARNING * (record.levelno >= logging.WARNING) + record.getMessage()


class Job:
    """Reads the rule's command line. As a context, it ends by writing the provenance."""

    def __init__(self) -> None:
        parser = argparse.ArgumentParser()
        parser.add_argument("--job", type=Path, help="by default, named as the provenance is")
        parser.add_argument("--results", type=Path, required=True)
        parser.add_argument("--cache", type=Path, required=True)
        parser.add_argument("--inputs", type=Path, nargs="*", default=[])
        parser.add_argument("--outputs", type=Path, nargs="*", default=[])
        parser.add_argument("--option", default="")
        given = parser.parse_args()
        gc.set_threshold(50_000)  # figures and compilers make many objects, and little garbage
        handler = logging.StreamHandler()
        handler.setFormatter(_Format())
        logging.basicConfig(handlers=[handler])
        log.setLevel(logging.INFO)
        warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)

        self.store, self.option, self._results = (
            Store(given.cache),
            str(given.option),
            given.results,
        )
        self.inputs: list[Path] = given.inputs
        self.outputs: list[Path] = given.outputs
        self._provenance: Any = self.outputs.pop() if self.outputs and not given.job else None
        self.highlights: list[str] = []  # for the run's close and its page
        self.entries: list[Path] = []  # cache files that were used, besides those of the tasks

        self.description: dict[str, Any] = {"tasks": {}, "needs": {}}
        if given.job or self._provenance:
            job_file = (
                given.job or given.results / WORK / "jobs" / Path(self._provenance or "").name
            )
            self.description = json.loads(job_file.read_text(encoding="utf-8"))
        self._tasks = tasks_from_specs(self.description["tasks"], self.description.get("paths", {}))
        edited = self._provenance and self.description["source"] != source_hash(Path(sys.argv[0]))
        if edited or any(task.key != key for key, task in self._tasks.items()):
            sys.exit("error: the source changed during this run; start it again")
        self.needs = {name: self._tasks[key] for name, key in self.description["needs"].items()}
        self.rough = bool(self.description.get("rough"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            sys.exit(f"error: {error}")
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
        import pandas as pd

        return {
            table: pd.DataFrame({key: array for key, array in columns.items() if array.ndim == 1})
            for table, columns in self.store.get(self.needs[name]).items()
        }

    def read_all(self, group: str) -> dict[str, dict[str, "pd.DataFrame"]]:
        """The results needed under the names "<group>/<name>", by name."""
        prefix = f"{group}/"
        return {n.removeprefix(prefix): self.read(n) for n in self.needs if n.startswith(prefix)}

    def named(self, stem: str) -> list[Path]:
        """The outputs with this name, in all their formats."""
        return [path for path in self.outputs if path.stem == stem]

    def _write_provenance(self, path: Path) -> None:
        tasks = {}
        for key, task in self._tasks.items():
            entry = read_entry(self.store.path(task), tables=False)
            tasks[key] = {**task.spec, "versions": entry and entry[1]["versions"]}
        files = [*self.inputs, *self.outputs]
        entries = [*map(self.store.path, self._tasks.values()), *self.entries]
        record = self.description | {
            "outputs": [output.name for output in self.outputs],
            "versions": versions(),
            "tasks": tasks,
            "highlights": self.highlights,
            "key": digest(self.description),
            "files": {str(file.relative_to(self._results)): checksum(file) for file in files},
            "entries": {str(file.relative_to(self.store.folder)): stamp(file) for file in entries},
        }
        write_text(path, json.dumps(record, indent=1, ensure_ascii=False) + "\n")

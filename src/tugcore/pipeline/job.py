"""What a workflow script sees of its job."""

import argparse
import gc
import json
import logging
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar

from tugcore.cache.files import write_text
from tugcore.cache.store import Store, read_entry, versions
from tugcore.cache.task import tasks_from_specs
from tugcore.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Settings = TypeVar("Settings")
log = logging.getLogger("tugcore")


class Job:
    """Reads the rule's command line. As a context, it ends by writing the provenance."""

    def __init__(self) -> None:
        parser = argparse.ArgumentParser()
        parser.add_argument("job_file", type=Path)
        parser.add_argument("--cache", type=Path, required=True)
        parser.add_argument("--inputs", type=Path, nargs="*", default=[])
        parser.add_argument("--outputs", type=Path, nargs="*", default=[])
        parser.add_argument("--option", default="")
        given = parser.parse_args()
        logging.basicConfig(format=f"{given.job_file.stem.replace('%', '%%')}: %(message)s")
        log.setLevel(logging.INFO)
        self.description = json.loads(given.job_file.read_text(encoding="utf-8"))
        self.store, self.option = Store(given.cache), str(given.option)
        self.inputs: list[Path] = given.inputs
        self._provenance = [path for path in given.outputs if path.match("provenance/*.json")]
        self.outputs: list[Path] = [path for path in given.outputs if path not in self._provenance]
        self._tasks = tasks_from_specs(self.description["tasks"])
        if any(task.key != key for key, task in self._tasks.items()):
            sys.exit("error: the source changed during this run; start it again")
        self.needs = {name: self._tasks[key] for name, key in self.description["needs"].items()}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            sys.exit(f"error: {error}")
        if error is None:
            for path in self._provenance:
                self._write_provenance(path)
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
        outputs = [output.name for output in self.outputs]
        record = {**self.description, "outputs": outputs, "versions": versions(), "tasks": tasks}
        write_text(path, json.dumps(record, indent=1, ensure_ascii=False) + "\n")

"""What a workflow script sees of its job."""

import argparse
import gc
import json
import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tugcore.cache.files import write_text
from tugcore.cache.store import Store, read_entry, versions
from tugcore.cache.task import tasks_from_specs
from tugcore.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    Frames = dict[str, pd.DataFrame]

log = logging.getLogger("tugcore")


class Job:
    def __init__(
        self, job_file: Path, cache: Path, inputs: list[Path], outputs: list[Path], option: str
    ) -> None:
        self.description = json.loads(job_file.read_text(encoding="utf-8"))
        self.settings: dict[str, Any] = self.description.get("settings", {})
        self.store, self.inputs, self.outputs = Store(cache), inputs, outputs
        self.option = option  # for what tells a rule's jobs apart, or must not trigger a rerun
        self._tasks = tasks_from_specs(self.description["tasks"])
        if any(task.key != key for key, task in self._tasks.items()):
            raise InputError("the source changed during this run; start it again")
        self.needs = {name: self._tasks[key] for name, key in self.description["needs"].items()}

    def read(self, name: str) -> "Frames":
        """The tables of one needed result."""
        import pandas as pd

        return {
            table: pd.DataFrame(
                {key: values for key, values in columns.items() if values.ndim == 1}
            )
            for table, columns in self.store.get(self.needs[name]).items()
        }

    def read_all(self, group: str) -> dict[str, "Frames"]:
        """The results needed under the names "<group>/<name>", by name."""
        prefix = f"{group}/"
        return {n.removeprefix(prefix): self.read(n) for n in self.needs if n.startswith(prefix)}

    def named(self, stem: str) -> list[Path]:
        """The outputs with this name, in all their formats."""
        return [path for path in self.outputs if path.stem == stem]

    def write_provenance(self, path: Path) -> None:
        tasks = {}
        for key, task in self._tasks.items():
            entry = read_entry(self.store.path(task), tables=False)
            tasks[key] = {**task.spec, "versions": entry and entry[1]["versions"]}
        outputs = [output.name for output in self.outputs]
        record = {**self.description, "outputs": outputs, "versions": versions(), "tasks": tasks}
        write_text(path, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


@contextmanager
def open_job() -> Iterator[Job]:
    """Read the command line that the rules build, and report input errors without a traceback."""
    parser = argparse.ArgumentParser()
    parser.add_argument("job_file", type=Path)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--inputs", type=Path, nargs="*", default=[])
    parser.add_argument("--outputs", type=Path, nargs="*", default=[])
    parser.add_argument("--option", default="")
    arguments = parser.parse_args()
    name = arguments.job_file.stem.replace("%", "%%")
    logging.basicConfig(format=f"{name}: %(message)s")
    log.setLevel(logging.INFO)
    provenance = [path for path in arguments.outputs if path.match("provenance/*.json")]
    outputs = [path for path in arguments.outputs if path not in provenance]
    try:
        job = Job(arguments.job_file, arguments.cache, arguments.inputs, outputs, arguments.option)
        yield job
        for path in provenance:
            job.write_provenance(path)
    except InputError as error:
        sys.exit(f"error: {error}")
    log.info("done, in %.1f s of processor time", time.process_time())
    gc.freeze()  # a last collection, over all of numba and matplotlib, would only delay the exit

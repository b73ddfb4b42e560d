"""A computation, named by a hash of all that decides its result."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from tugcore.cache.files import canonical
from tugcore.sources import module_hash

FORMAT = 1
KEY_LENGTH = 24  # hexadecimal digits
OWN_JOB_EVENTS = 5e7  # starting a job takes longer than a task of fewer events does


class Cost(NamedTuple):
    """What a task asks of a machine."""

    events: float = 0  # generously, in simulated events or their equivalent
    most_threads: int = 1
    priority: int = 0  # higher ones start first
    is_large: bool = False  # whether it needs much memory
    shares_cores: bool = False  # whether the tasks of its kind divide all cores between them


CHEAP = Cost()


@dataclass(frozen=True, eq=False)
class Task:
    """A call of run(settings, needs) in `module`. Its label, cost and paths are not in its key.

    `paths` has the files that it reads, by checksum.
    """

    module: str
    settings: Mapping[str, object]
    needs: Mapping[str, "Task"] = field(default_factory=dict)
    label: str = ""
    cost: Cost = CHEAP
    paths: Mapping[str, str] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return self.module.rpartition(".")[2]

    @cached_property
    def spec(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "kind": self.kind,
            "module": self.module,
            "params": self.settings,
            "needs": {name: task.key for name, task in self.needs.items()},
            "source": module_hash(self.module),
        }

    @cached_property
    def key(self) -> str:
        return digest(self.spec)


def digest(data: Any) -> str:
    return hashlib.sha256(canonical(data).encode()).hexdigest()[:KEY_LENGTH]


def with_needs(tasks: Iterable[Task]) -> dict[str, Task]:
    """These tasks and all that they need, by key."""
    found: dict[str, Task] = {}
    waiting = list(tasks)
    while waiting:
        task = waiting.pop()
        if task.key not in found:
            found[task.key] = task
            waiting += task.needs.values()
    return found


def tasks_from_specs(
    specs: Mapping[str, Mapping[str, Any]], paths: Mapping[str, str]
) -> dict[str, Task]:
    """Rebuild tasks from {key: spec}. The source may have been edited since they were planned."""
    built: dict[str, Task] = {}

    def build(key: str) -> Task:
        if key not in built:
            spec = specs[key]
            needs = {name: build(needed) for name, needed in spec["needs"].items()}
            built[key] = Task(spec["module"], spec["params"], needs, paths=paths)
        return built[key]

    return {key: build(key) for key in specs}

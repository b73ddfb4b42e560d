"""A computation, named by a hash of all that decides its result."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from tugcore.cache.files import canonical
from tugcore.sources import module_hash

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Task:
    """`module` has run(settings, needs). The other fields are no part of the key."""

    module: str
    settings: Mapping[str, object]
    needs: Mapping[str, "Task"] = field(default_factory=dict)
    label: str = ""
    events: float = 0  # a generous cost, in simulated events or their equivalent
    most_threads: int = 1
    priority: int = 0
    paths: Mapping[str, str] = field(
        default_factory=dict
    )  # of the files that it reads, by checksum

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
    return hashlib.sha256(canonical(data).encode()).hexdigest()[:24]


def with_needs(tasks: Iterable[Task]) -> dict[str, Task]:
    """These tasks and all that they need, by key."""
    found: dict[str, Task] = {}
    waiting = list(tasks)
    while waiting:
        if (task := waiting.pop()).key not in found:
            found[task.key] = task
            waiting += task.needs.values()
    return found


def tasks_from_specs(
    specs: Mapping[str, Mapping[str, Any]], paths: Mapping[str, str] = {}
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

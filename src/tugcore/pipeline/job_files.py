"""The jobs of a run, and the files that describe them.

A job file holds all that decides a job's outputs. A task with a job of its own leaves a marker
named by its key. Snakemake never manages the cache itself: it deletes a job's outputs first, which
would pull entries from under other projects.
"""

import ast
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tugcore.cache.files import canonical, write_if_changed
from tugcore.cache.store import Store
from tugcore.cache.task import FORMAT, OWN_JOB_EVENTS, Task, with_needs
from tugcore.pipeline.job import WORK
from tugcore.pipeline.names import slug
from tugcore.sources import source_hash

REPORTED = (".png", ".html", ".csv")  # the files that Snakemake's report may show
_KEY_DIGITS = 12  # in a marker's name


@dataclass
class Artefact:
    """What one rule makes. Paths are inside the results folder."""

    name: str
    script: Path
    description: dict[str, Any]
    data: list[str]
    outputs: list[str] = field(default_factory=list)
    section: str = ""
    scratch: str = ""  # a folder of working files that go out of date with it

    @property
    def provenance(self) -> str:
        return f"provenance/{self.name}.json"

    @property
    def title(self) -> str:
        """The name that the user gave to what it shows; empty for a built-in one."""
        return self.description["settings"].get("title", "")

    @property
    def edits(self) -> dict[str, str]:
        """Where its inputs differ from the paper's: each name, with how."""
        return self.description.get("edits", {})

    @property
    def is_the_papers(self) -> bool:
        """Whether it is a fit to the paper's data."""
        return bool(self.description["settings"].get("is_the_papers"))

    @cached_property
    def caption(self) -> str:
        """Its script's docstring. A figure may have one of its own, in the provenance."""
        return ast.get_docstring(ast.parse(self.script.read_bytes())) or ""


class JobFiles:
    def __init__(self, results: Path, cache_folder: Path, sections: Mapping[str, str]) -> None:
        """`sections` has a heading for each folder of the results, in the order of reading."""
        self.sections = sections
        self.credits: dict[str, str] = {}  # by section, the published work that it reproduces
        self.results = results
        self.work = results / WORK
        self.store = Store(cache_folder)
        self.artefacts: dict[str, Artefact] = {}
        self.tasks: dict[str, Task] = {}
        self.by_stem: dict[str, Task] = {}  # those with a job of their own

    def add(
        self, name: str, script: Path, needs: Mapping[str, Task], data: Iterable[str], **more: Any
    ) -> None:
        self.tasks = with_needs(needs.values()) | self.tasks
        description = {"source": source_hash(script), **_described(needs), **more}
        self.artefacts[name] = Artefact(name, script, description, list(data))

    def tasks_behind(self, artefact: Artefact) -> list[Task]:
        """Those that it needs, itself or through the files that it reads."""
        found = [self.tasks[key] for key in artefact.description["needs"].values()]
        for other in self.artefacts.values():
            if set(other.outputs) & set(artefact.data):
                found += self.tasks_behind(other)
        return found

    def markers(self, tasks: Iterable[Task]) -> list[str]:
        """The markers to wait for. A task with no job of its own is computed by its reader."""
        found: list[str] = []
        for task in (self.tasks[task.key] for task in tasks):
            earlier = self.markers(task.needs.values())
            if task.cost.events >= OWN_JOB_EVENTS:
                stem = f"{slug(task.label)}.{task.key[:_KEY_DIGITS]}"
                self.by_stem[stem] = task
                found.append(str(self.marker(stem)))
            else:
                found += earlier
        return list(dict.fromkeys(found))

    def marker(self, stem: str) -> Path:
        return self.work / self.by_stem[stem].kind / f"{stem}.done"

    def caption_file(self, artefact: Artefact, output: str) -> Path:
        """What Snakemake's report says of one of the artefact's files."""
        return self.work / "captions" / f"{artefact.name}.{Path(output).name}.rst"

    def write_captions(self, artefact: Artefact, of_figures: Mapping[str, str]) -> None:
        for path in map(Path, artefact.outputs):
            if path.suffix in REPORTED:
                own = of_figures.get(path.stem, "") if path.suffix == ".png" else ""
                text = f"{artefact.caption} {own}".strip()
                write_if_changed(self.caption_file(artefact, str(path)), text)

    def write(self) -> None:
        for name, artefact in self.artefacts.items():
            write_if_changed(self.work / f"jobs/{name}.json", canonical(artefact.description))
        for stem, task in self.by_stem.items():
            job_file = self.marker(stem).with_suffix(".json")
            write_if_changed(job_file, canonical(_described({"task": task})))


def _described(needs: Mapping[str, Task]) -> dict[str, Any]:
    tasks = with_needs(needs.values())
    return {
        "format": FORMAT,
        "needs": {label: task.key for label, task in needs.items()},
        "tasks": {key: task.spec for key, task in tasks.items()},
        "paths": {key: path for task in tasks.values() for key, path in task.paths.items()},
    }

"""What a results folder says of each thing that it holds. Every release wrote such records."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from tugcore.errors import InputError

PROVENANCE = "provenance"
LARGEST_TABLE = 2e7  # bytes; a run must close at once, also on a cluster's login node


class Record(NamedTuple):
    """An artefact's provenance, with the folders of its files and of its cache entries."""

    name: str
    provenance: dict[str, Any]
    folder: Path
    cache: Path
    title: str  # the user's name for what it shows; empty for a built-in one

    @property
    def is_large(self) -> bool:
        """Whether it is a sweep with too many points to compare."""
        sizes = (path.stat().st_size for path in self.own_files(".csv"))
        return "spec" in self.provenance["settings"] and max(sizes, default=0) > LARGEST_TABLE

    def own_files(self, suffix: str) -> list[Path]:
        """Its outputs of one kind, but for the numbers of its figures."""
        names = [name for name in self.provenance["outputs"] if name.endswith(suffix)]
        if "files" not in self.provenance:  # the first release listed no folders
            return [path for name in names for path in _named(self.folder, name, self.title)]
        paths = map(Path, self.provenance["files"])
        own = [path for path in paths if path.name in names and path.parts[0] != "plotted"]
        return [self.folder / path for path in own if (self.folder / path).is_file()]

    def subject_of(self, need: str) -> str:
        """What a needed result is of: its cargo, or else the artefact's own subject."""
        name = need.partition("/")[2]
        task = self.provenance["tasks"][self.provenance["needs"][need]]
        if "design" in task["params"]:  # a fit may bear the name of a cargo
            return f"fit {self.title or name}"
        if self.title and name not in self.provenance["settings"].get("cargos", ()):
            return self.title
        is_of_a_fit = "steps" in task["params"]
        name = name or self.name
        return f"{name}_refit" if is_of_a_fit else name


def read_record(folder: Path, name: str, cache: Path) -> Record | None:
    """None if it is absent or damaged."""
    try:
        provenance = json.loads((folder / PROVENANCE / f"{name}.json").read_bytes())
    except (OSError, ValueError):
        return None
    parts = {"settings", "needs", "tasks", "outputs", "source"}
    is_whole = isinstance(provenance, dict) and parts <= provenance.keys()
    if not is_whole:
        return None
    return Record(name, provenance, folder, cache, title=provenance["settings"].get("title", ""))


def read_folder(folder: Path) -> dict[str, Record]:
    """A project's folder stands for the results in it."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is no folder; name a results folder, such as results")
    if (folder / "results" / PROVENANCE).is_dir() and not (folder / PROVENANCE).is_dir():
        folder /= "results"
    names = [path.stem for path in sorted((folder / PROVENANCE).glob("*.json"))]
    records = [read_record(folder, name, folder / "cache") for name in names]
    if not any(records):
        raise InputError(
            f"{folder}: holds no results of tugcore; name the folder that has index.html "
            f"and {PROVENANCE}/"
        )
    return {record.name: record for record in records if record}


def _named(folder: Path, name: str, title: str) -> list[Path]:
    found = [*folder.glob(name), *folder.glob(f"*/{name}")]
    return found or [path for path in folder.glob(f"*/*/{name}") if path.parent.name == title]

"""Where a config's inputs differ from the paper's, so that no edit is called the paper's."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from tugcore.cache.task import Task, with_needs
from tugcore.config.project import Project
from tugcore.model.camera import Camera
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.listing import as_listed, differing, listing_of
from tugcore.model.motor import PAPER_PARAMETERS, Motor
from tugcore.targets.paper.published import read_published

Edits = dict[str, str]  # each name in the config, with how it differs
Listings = Mapping[str, tuple[dict[str, Any], dict[str, Any]]]  # ours and the paper's, by owner
_ROLES = {
    "kinesin": ("fig3b", "plus"),
    "dynein": ("wt2", "minus"),
    "droplet_kinesin": ("wt2", "plus"),
}


def published_cargos(folder: Path) -> dict[str, Cargo]:
    cargos = {}
    for row in read_published(folder / "cargos.csv"):
        values: dict[str, Any] = {name: float(text) for name, text in row.items() if "." in name}
        plus, minus = (
            Motor(**{name: values[f"{team}.{name}"] for name in PAPER_PARAMETERS}) for team in TEAMS
        )
        cargos[row["cargo"]] = Cargo(plus, minus, int(row["n_plus"]), int(row["n_minus"]))
    return cargos


def edits_of_motors(project: Project, published: Mapping[str, Cargo]) -> Edits:
    """Of Table 1, by names such as "dynein.stall_force"."""
    edits = {}
    for name, (cargo, team) in _ROLES.items():
        motors = project.motor(name), getattr(published[cargo], team)
        ours, theirs = (listing_of(Cargo(motor, n_plus=1)) for motor in motors)
        for key in differing([ours, theirs]):
            edits[f"{name}.{key.removeprefix('plus.')}"] = _how(key, ours, theirs)
    return edits


def edits_of_tasks(
    project: Project, published: Mapping[str, Cargo], tasks: Collection[Task]
) -> Edits:
    """A task's label names its cargo; a figure's variations of one add a suffix to that."""
    every = with_needs(tasks).values()
    labels = {task.label for task in every if "cargo" in task.settings and not _is_a_fit(task)}
    used = [name for name in published if name in labels]
    used = used or [
        name for name in published if any(label.startswith(f"{name}_") for label in labels)
    ]
    listings = {
        name: (listing_of(project.cargo(name)), listing_of(published[name])) for name in used
    }
    edits = _by_parameter(listings)
    ours, theirs = vars(project.camera), vars(Camera())
    if any(task.settings.get("camera") == ours for task in every):
        edits |= {f"camera.{key}": _how(key, ours, theirs) for key in differing([ours, theirs])}
    return edits


def _is_a_fit(task: Task) -> bool:
    """Its cargo is only where the search starts."""
    return "design" in task.settings


def _by_parameter(listings: Listings) -> Edits:
    owners: dict[str, list[str]] = {}
    for owner, pair in listings.items():
        for name in differing(pair):
            owners.setdefault(name, []).append(owner)
    edits = {}
    for name, (first, *others) in owners.items():
        further = f", and in {len(others)} more" if others else ""
        edits[name] = f"{_how(name, *listings[first])}, in {first}{further}"
    return edits


def _how(name: str, ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> str:
    now = as_listed(name, ours.get(name), with_unit=True)
    return f"{now}, not {as_listed(name, theirs.get(name))}"

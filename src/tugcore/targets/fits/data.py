"""The data of one entry in the config's `fits`: a table of measurements, or a set of tracks."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from tugcore.cache.task import Task
from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.fitting.parameters import TERM_KEYS, terms_with
from tugcore.inputs.account import Account
from tugcore.inputs.entries import Entry
from tugcore.inputs.measurements import read_entries
from tugcore.inputs.polarity import Polarity
from tugcore.pipeline.settings import Fields
from tugcore.targets.fits.config import FitSpec
from tugcore.targets.tracks.plan import TracksPlan

Value = TypeVar("Value")


@dataclass(frozen=True)
class FitData:
    """Either `entries` or `points` is filled, by condition."""

    source: str  # as the config names it
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    reading: list[str] = field(default_factory=list)  # the reader's warnings
    points: dict[str, Task] = field(default_factory=dict)
    track_options: dict[str, Fields] = field(default_factory=dict)
    terms: list[str] = field(default_factory=list)  # the keys of what is fitted besides the motors
    reference: str | None = None  # the one that the tracks name

    @property
    def conditions(self) -> list[str]:
        return list(self.entries or self.points)


def load_data(
    project: Project, name: str, spec: FitSpec, tracks: Mapping[str, TracksPlan]
) -> FitData:
    """The conditions that the fit of this name asks for."""
    if spec.data is not None and spec.tracks is None:
        return _measurements(project, name, spec, spec.data)
    if spec.tracks is not None and spec.data is None:
        return _tracks(project, name, spec, spec.tracks, tracks)
    raise InputError("give either data, a table of measurements, or tracks")


def condition_named(wanted: str, conditions: Collection[str], source: str) -> str:
    """A condition's own spelling, whatever the letter case that it is asked for in."""
    known = {name.casefold(): name for name in conditions}
    if wanted.casefold() not in known:
        raise InputError(f"{source} has no values for {wanted!r}; {suggest(wanted, conditions)}")
    return known[wanted.casefold()]


def _measurements(project: Project, name: str, spec: FitSpec, source: str) -> FitData:
    if _terms(spec):
        raise InputError(f"only tracks can be fitted with {', '.join(_terms(spec))}; drop that")
    entries: dict[str, list[Entry]] = {}
    account = Account()
    with project.at("fits", name, "data"):
        path = project.layers.path(source, "fits", name, "data")
        for entry in read_entries(
            path, account, Polarity(spec.outward, spec.forward), spec.columns
        ):
            entries.setdefault(entry.condition, []).append(entry)
    # Without the folder, so that moving the project remakes nothing.
    reading = dict.fromkeys(line.replace(str(path), path.name) for line in account.said)
    with project.at("fits", name, "conditions"):
        chosen = _chosen(entries, spec.conditions, source)
    return FitData(source, entries=chosen, reading=list(reading))


def _tracks(
    project: Project, name: str, spec: FitSpec, source: str, tracks: Mapping[str, TracksPlan]
) -> FitData:
    if source not in tracks:
        hint = suggest(source, tracks) if tracks else "add them under 'tracks'"
        raise project.layers.error(("fits", name, "tracks"), f"unknown tracks {source!r}; {hint}")
    if spec.camera or spec.measurement_error or spec.outward or spec.forward:
        raise InputError("camera, measurement_error, outward and forward are for data; drop them")
    if spec.columns:
        raise InputError(f"the columns of tracks belong under tracks.{source}; move them there")
    plan = tracks[source]
    terms = _terms(spec)
    options = {
        condition: {"plus_end": plus_end, "exposure": plan.exposure, "terms": terms}
        for condition, plus_end in plan.plus_ends.items()
    }
    with project.at("fits", name, "conditions"):
        chosen = _chosen(plan.points, spec.conditions, source)
    return FitData(
        source,
        points=chosen,
        track_options=options,
        terms=terms,
        reference=plan.settings["reference"],
    )


def _terms(spec: FitSpec) -> list[str]:
    asked = [key for key in TERM_KEYS if getattr(spec, key)]
    return terms_with([*asked, spec.motor_numbers], spec.which_changed)


def _chosen(found: dict[str, Value], wanted: list[str], source: str) -> dict[str, Value]:
    if not wanted:
        return found
    return {name: found[condition_named(name, found, source)] for name in wanted}

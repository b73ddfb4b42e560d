"""The settings of a fit's tasks and scripts."""

from typing import Any, TypedDict

from tugcore.model.cargo import Step
from tugcore.pipeline.settings import CargoSettings, Fields


class ConditionSettings(TypedDict):
    name: str
    steps: list[Step]  # its changes to the fit's cargo
    # For each quantity its value, error and replicates. Tracks have none, but "points/<name>".
    measured: dict[str, tuple[float, float | None, dict[str, Any]]]
    track_options: Fields | None


class StudySettings(CargoSettings):
    """What rebuilds a Study."""

    conditions: list[ConditionSettings]
    by_condition: bool
    roles: Fields
    scan: list[dict[str, int]]
    effort: Fields
    seed: int
    camera: Fields
    default_error: float
    reference: str  # the first condition, unless the result depends on it


class SearchSettings(StudySettings):
    numbers: dict[str, int]
    start: int


class IntervalSettings(StudySettings):
    confidence: float
    budget: Fields


class FitDescription(TypedDict):
    """What the script of a fit needs besides the results."""

    title: str
    label: str  # for the figure, in place of the title; it may hold mathematics
    by_condition: bool
    reference: str
    confidence: float
    default_error: float
    entries: list[Fields]  # the measurements as they were read
    reading: list[str]  # the reader's warnings
    paper_distances: dict[str, float]  # by condition, of published fits to the same data
    published: Fields | None  # the cargo of such a fit
    is_the_papers: bool  # then its warnings are notes, since a user cannot act on them


class FitsSummary(TypedDict):
    fits: list[FitDescription]

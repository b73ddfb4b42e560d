"""The settings of a fit's tasks and scripts."""

from typing import Any, TypedDict

from tugcore.pipeline.settings import CargoSettings, Fields


class MeasurementSettings(TypedDict):
    measured: dict[str, tuple[float, float | None, dict[str, Any]]]  # value, error and replicates
    camera: Fields
    default_error: float


class StudySettings(CargoSettings):
    """Each condition's data are the need "data/<name>"."""

    design: Fields


class SearchSettings(StudySettings):
    numbers: dict[str, int]
    start: int
    checks_study: bool


class IntervalSettings(StudySettings):
    confidence: float
    budget: Fields
    intervals: bool | str


class EnsembleSettings(StudySettings):
    prior_factor: float | None  # of priors around the start; None for the ensemble of a fit


class PopulationSettings(EnsembleSettings):
    effort: Fields
    number: int


class SummarySettings(EnsembleSettings):
    confidence: float


class FitDescription(TypedDict):
    """What the script of a fit needs besides the results."""

    title: str
    label: str  # for the figure, in place of the title; it may hold mathematics
    by_condition: bool
    reference: str
    confidence: float
    is_sampled: bool  # whether its intervals are an ensemble's
    default_error: float
    entries: list[Fields]  # the measurements as they were read
    reading: list[str]  # the reader's warnings
    charts: list[str]  # those that get a CSV file of their own
    paper_distances: dict[str, float]  # by condition, of published fits to the same data
    published: Fields | None  # the cargo of such a fit
    is_the_papers: bool  # then its warnings are notes, since a user cannot act on them


class FitsSummary(TypedDict):
    fits: list[FitDescription]

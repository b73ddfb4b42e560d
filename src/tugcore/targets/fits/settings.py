"""The settings of a fit's tasks and scripts."""

from typing import TypedDict

from tugcore.inputs.table import Measurement
from tugcore.pipeline.settings import CargoSettings, Fields


class ProblemSettings(TypedDict):
    bounds: dict[str, tuple[float, float]]
    measured: dict[str, Measurement]
    camera: Fields
    error: float


class StartSettings(CargoSettings):
    problem: ProblemSettings
    seed: int
    stages: list[float]
    method: str
    spread: float
    start: int


class IntervalSettings(TypedDict):
    problem: ProblemSettings
    seed: int
    confidence: float
    events: float
    refit_steps: int


class FitDescription(TypedDict):
    title: str
    problem: ProblemSettings
    confidence: float
    warning: str
    entries: list[Fields]  # the measurements as they were read
    reading: list[str]  # the reader's warnings
    paper_distance: float | None  # of a published fit to the same data


class FitFigure(TypedDict):
    title: str
    fit: FitDescription
    label: str  # may hold mathematics
    published: Fields | None


class FitsSummary(TypedDict):
    fits: list[FitDescription]

"""The settings of a fit's tasks and scripts."""

from typing import Any, TypedDict

from tugcore.inputs.table import Measurement
from tugcore.model.cargo import Step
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
    others: list["Report"]


class OpticsSettings(TypedDict):
    plus_end: Any
    exposure: float
    diffusion: bool
    immobile: bool


class TrackFitSettings(CargoSettings):
    optics: OpticsSettings
    bounds: dict[str, tuple[float, float]]
    scan: dict[str, list[int]]
    starts: int
    spread: float
    seed: int
    confidence: float


class ConditionSettings(TypedDict):
    name: str
    steps: list[Step]
    bounds: dict[str, tuple[float, float]]
    measured: dict[str, Measurement]  # none if it has tracks


class JointSettings(CargoSettings):
    conditions: list[ConditionSettings]
    roles: Fields
    effort: Fields
    optics: OpticsSettings | None
    camera: Fields
    error: float
    seed: int


class JointIntervalSettings(JointSettings):
    reference: str
    confidence: float
    events: float
    refit_steps: int


class Report(TypedDict):
    """What the script of a fit to tracks, or of a joint fit, needs besides the results."""

    title: str
    confidence: float
    bounds: dict[str, tuple[float, float]]
    reference: str
    entries: list[Fields]
    reading: list[str]
    paper_distances: dict[str, float]  # by condition, of published fits to the same data

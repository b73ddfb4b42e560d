"""The settings of the tasks that any target may ask for. They are stored as JSON."""

from typing import Any, NotRequired, TypedDict

from tugcore.model.cargo import Step

Fields = dict[str, Any]  # of a Cargo, Motor or Camera, whose constructors check them


class CargoSettings(TypedDict, total=False):
    """A cargo as given, or else the changes to the one that the need "fit" found."""

    cargo: Fields
    steps: list[Step]
    model: str  # in a fit, one that has no cargo


class SamplingSettings(TypedDict):
    duration: float
    trajectories: int
    burn_in: float


class HistogramSettings(TypedDict):
    velocity_window: float
    length_bin: float


class SimulationSettings(CargoSettings):
    seed: int
    sampling: SamplingSettings
    camera: Fields
    histograms: HistogramSettings | None
    max_events: NotRequired[float]


class OverviewSettings(CargoSettings):
    seed: int
    burn_in: float
    duration: float


class CurveSettings(CargoSettings):
    parameter: str
    values: list[float]


class DiagramSettings(CargoSettings):
    x: Fields  # of an Axis
    y: Fields
    scan: int
    refinements: int

"""The settings of the paper's tasks and scripts."""

from typing import TypedDict

from tugcore.inputs.entries import Measurement
from tugcore.pipeline.settings import CargoSettings, Fields
from tugcore.targets.fits.settings import EnsembleSettings

MeasuredByCondition = dict[str, dict[str, Measurement]]
Printed = list[dict[str, str]]


class RunsSettings(CargoSettings):
    seed: int
    burn_in: float
    camera: Fields
    runs: int


class DecaySettings(TypedDict):
    camera: Fields


class RoundingSettings(CargoSettings):
    bounds: dict[str, tuple[float, float]]
    printed: dict[str, Measurement]
    camera: Fields
    seed: int
    events: float


class ConclusionSettings(EnsembleSettings):
    events: float
    factors: dict[str, dict[str, float]]  # by row of Table 3, what it multiplies
    changes: dict[str, dict[str, int]]  # and what it sets


class Window(TypedDict):
    window: float


class Experiments(TypedDict):
    measured: MeasuredByCondition


class PublishedMotors(TypedDict):
    motors: dict[str, Fields]


class PublishedCargos(TypedDict):
    cargos: dict[str, Fields]


class PrintedRows(TypedDict):
    printed: Printed
    agrees: float
    close: float


class TransportComparison(Experiments, PublishedCargos, PrintedRows):
    threshold: float


class ScorecardSettings(TypedDict):
    claims: Printed
    agrees: float
    close: float
    peak_prominence: float
    threshold: float

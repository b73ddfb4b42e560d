"""The settings of the paper's tasks and scripts."""

from typing import TypedDict

from tugcore.inputs.entries import Measurement
from tugcore.pipeline.settings import CargoSettings, Fields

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


class Window(TypedDict):
    window: float


class Experiments(TypedDict):
    measured: MeasuredByCondition


class Table1(TypedDict):
    motors: dict[str, Fields]


class Table2(TypedDict):
    cargos: dict[str, Fields]


class Table4(TypedDict):
    printed: Printed


class Table3(Experiments, Table2, Table4):
    threshold: float


class ScorecardSettings(TypedDict):
    claims: Printed
    agrees: float
    close: float
    peak_prominence: float

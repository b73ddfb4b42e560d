"""The settings of the paper's tasks and scripts."""

from typing import TypedDict

from tugcore.inputs.table import Measurement
from tugcore.pipeline.settings import CargoSettings, Fields
from tugcore.targets.fits.settings import ProblemSettings

Measured = dict[str, dict[str, Measurement]]
Printed = list[dict[str, str]]


class RunsSettings(CargoSettings):
    seed: int
    burn_in: float
    camera: Fields
    runs: int


class DecaySettings(TypedDict):
    camera: Fields


class RoundingSettings(CargoSettings):
    problem: ProblemSettings
    seed: int
    stages: list[float]


class Window(TypedDict):
    window: float


class Experiments(TypedDict):
    measured: Measured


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

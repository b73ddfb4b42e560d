"""The settings of the extra figures' tasks and scripts."""

from typing import TypedDict

from tugcore.pipeline.settings import CargoSettings, Fields


class SampledSettings(CargoSettings):
    duration: float
    seed: int


class PairsFigure(TypedDict):
    measured: list[Fields]  # pair, median and quartile_span, in µm/s


class TrappedSettings(SampledSettings):
    stiffness: float


class TrapFigure(TypedDict):
    published: dict[str, float]  # Table 3's stall forces in pN, by team


class SlopesFigure(TypedDict):
    factor: float  # between a parameter's two values
    quantities: list[str]

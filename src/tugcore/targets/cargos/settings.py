"""The settings of a cargo's figure."""

from typing import TypedDict


class CargoFigure(TypedDict):
    title: str
    window: float

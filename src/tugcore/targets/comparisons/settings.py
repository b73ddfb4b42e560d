"""The settings of a comparison of cargos."""

from typing import TypedDict


class ComparisonFigure(TypedDict):
    title: str
    cargos: list[str]  # the first is the reference
    window: float

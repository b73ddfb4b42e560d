"""The settings of a planned experiment's tasks and script."""

from typing import TypedDict

from tugcore.pipeline.settings import Fields


class RepeatsSettings(TypedDict):
    experiment: Fields
    size: list[int]
    first: int
    count: int


class PowerFigure(TypedDict):
    title: str
    sizes: list[list[int]]
    repeats: int
    has_change: bool
    do_cells_differ: bool

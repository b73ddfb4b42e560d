"""The settings of the explorer."""

from typing import TypedDict

from tugcore.pipeline.settings import Fields


class Preset(TypedDict):
    name: str
    label: str
    cargo: dict[str, float]  # by names such as "minus.stall_force"


class ExplorerSettings(TypedDict):
    presets: list[Preset]
    left_out: list[str]  # the cargos that it cannot show
    parts: Fields  # the checksum of each part of the page, so that an edit makes it again

"""The settings of the tracks' tasks and script."""

from typing import Any, NotRequired, TypedDict

from tugcore.pipeline.settings import Fields


class ReadSettings(TypedDict):
    files: list[tuple[str, str]]  # each one's name, which goes into its ids, and its checksum
    paths: NotRequired[dict[str, str]]  # given at run time, and no part of the key
    pixel_size: float | None
    frame_rate: float | None
    columns: dict[str, str]


class MeasureSettings(TypedDict):
    plus_end: Any
    camera: Fields


class TracksFigure(TypedDict):
    title: str
    conditions: list[str]

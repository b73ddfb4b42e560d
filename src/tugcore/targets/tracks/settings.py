"""The settings of the tracks' tasks and script."""

from typing import Any, NotRequired, TypedDict

from tugcore.pipeline.settings import Fields
from tugcore.targets.experiments.settings import CompareSettings


class FileSettings(TypedDict):
    checksum: str
    names: tuple[str, str, str, str, str]  # that it gives its tracks
    pixel_size: float | None
    frame_rate: float | None


class ReadSettings(TypedDict):
    files: list[FileSettings]
    paths: NotRequired[dict[str, str]]  # by checksum; given at run time, and no part of the key
    columns: dict[str, list[str]]
    replicate: str | None
    condition: str | None  # the one to keep, if the files name several


class MeasureSettings(TypedDict):
    camera: Fields
    options: dict[str, Any]  # plus_end, and the other arguments of measure_tracks


class CompareTaskSettings(CompareSettings):
    measuring: dict[str, MeasureSettings]  # by condition, for tracks that must be cut shorter

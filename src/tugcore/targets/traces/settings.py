"""The settings of the traces' tasks and script."""

from typing import NotRequired, TypedDict

from tugcore.pipeline.settings import Fields
from tugcore.targets.experiments.settings import TracksFigure


class TraceFileSettings(TypedDict):
    checksum: str
    names: tuple[str, str, str, str, str]  # that it gives its traces
    calibration: Fields


class ReadTracesSettings(TypedDict):
    files: list[TraceFileSettings]
    paths: NotRequired[dict[str, str]]  # by checksum; given at run time, and no part of the key
    columns: dict[str, list[str]]
    replicate: str | None
    condition: str | None  # the one to keep, if the files name several


class TracesFigure(TracksFigure):
    warnings: list[str]

"""The settings of a comparison's task and script."""

from typing import TypedDict


class CompareSettings(TypedDict):
    conditions: list[str]
    reference: str
    confidence: float
    paired: bool


class TracksFigure(CompareSettings):
    title: str

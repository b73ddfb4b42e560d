"""The points of one file, as it gives them."""

from dataclasses import dataclass

import pandas as pd

from tugcore.inputs.units import conversion, measures

AXES = ("x", "y", "z")


@dataclass
class Points:
    """`table` has track and x, a frame or a time or both, and perhaps y, z, group and piece."""

    kind: str  # the format's name
    table: pd.DataFrame
    length: float | None = None  # µm in a length unit, if the file states it
    seconds: float | None = None  # in a time unit

    @property
    def states_time(self) -> bool:
        return bool(self.seconds and "time" in self.table and self.table["time"].any())


def stated(given: str, unit: str) -> float | None:
    """The factor to `unit`. "pixel", "inch", "frame" and a blank state nothing."""
    return conversion(given, unit) if measures(given, unit) else None

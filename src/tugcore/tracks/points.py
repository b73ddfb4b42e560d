"""The points of one file, as it gives them."""

from dataclasses import dataclass, field

import pandas as pd

from tugcore.inputs.units import conversion, measures

AXES = ("x", "y", "z")


@dataclass
class Points:
    """`table` has track and x, a frame or a time or both, and perhaps y, z, group and piece.

    `conditions` and `replicates` have the columns that may name those, for the same rows. One
    that is headed "replicate", or that a key names, stands under that word.
    """

    kind: str  # the format's name
    table: pd.DataFrame
    length: float | None = None  # µm in a length unit, if the file states it
    seconds: float | None = None  # in a time unit
    conditions: dict[str, pd.Series] = field(default_factory=dict)  # by heading
    replicates: dict[str, pd.Series] = field(default_factory=dict)

    @property
    def states_time(self) -> bool:
        return bool(self.seconds and "time" in self.table and self.table["time"].any())


def stated(given: str, unit: str) -> float | None:
    """The factor to `unit`. "pixel", "inch", "frame" and a blank state nothing."""
    return conversion(given, unit) if measures(given, unit) else None

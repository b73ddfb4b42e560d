"""The points of one file, as it gives them."""

from dataclasses import dataclass, field

import pandas as pd

from tugcore.inputs.units import conversion, measures

AXES = ("x", "y", "z")
DRAWN = "drawn"  # the column that marks the points of lines drawn by hand


@dataclass
class Points:
    """`table` has track and x, a frame or a time or both, and perhaps y, z, group and piece.

    `conditions` and `replicates` have the columns that may name those, for the same rows. One
    that is headed "replicate", or that a key names, stands under that word.
    """

    kind: str  # the format's name
    table: pd.DataFrame
    length_unit: str = ""  # as the file writes it
    time_unit: str = ""
    is_time_unit_assumed: bool = False
    is_drawn: bool = False
    has_ids: bool = True  # a file that is one track has none
    conditions: dict[str, pd.Series] = field(default_factory=dict)  # by heading
    replicates: dict[str, pd.Series] = field(default_factory=dict)

    @property
    def length(self) -> float | None:
        """µm in a length unit, if the file states it."""
        return stated(self.length_unit, "µm")

    @property
    def seconds(self) -> float | None:
        return stated(self.time_unit, "s")

    @property
    def states_time(self) -> bool:
        return bool(self.seconds and "time" in self.table and self.table["time"].any())


def stated(given: str, unit: str) -> float | None:
    """The factor to `unit`. "pixel", "inch", "frame" and a blank state nothing."""
    return conversion(given, unit) if measures(given, unit) else None

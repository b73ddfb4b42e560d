"""The points of one file, as it gives them."""

from dataclasses import dataclass, field

import pandas as pd

from tugcore.units import conversion, measures

AXES = ("x", "y", "z")
# The further columns of tracks, for what a file knows about them.
DRAWN = "drawn"  # marks the points of lines drawn by hand
PIXEL = "kymograph_pixel"  # µm
POLAR = "x_to_plus_end"  # marks tracks whose x runs from the minus end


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
    pixel: float = 0.0  # in the length unit, if the file shows it
    is_on_grid: bool = False  # of a kymograph's pixels
    is_drawn: bool = False
    is_polar: bool = False
    headings: dict[str, list[str]] = field(default_factory=dict)  # by role, as `columns` takes them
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

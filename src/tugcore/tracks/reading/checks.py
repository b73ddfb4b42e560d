"""What must hold of the tracks of any file. These checks know no format."""

import math

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import Warn
from tugcore.inputs.choices import UNNAMED_HEADING, setting
from tugcore.tracks.points import AXES, Points
from tugcore.units import is_camera_unit

_LEAST_LEAP = 2.0  # µm in one frame
_OVER_NEIGHBOURS = 10  # times the steps before and after it
_SAME_PIXEL = 0.005  # relative; a key is typed with few digits
_NO_UNIT = ("", "unknown", "inch", "inches", "cm", "a.u.", "au", "unit", "units")  # of ImageJ too


def check_units(
    points: Points, pixel_size: float | None, frame_rate: float | None, warn: Warn
) -> None:
    """A unit that is not known is named. Then only a key can say what it is."""
    needs = []
    if not points.length:
        unknown = _unknown(points.length_unit)
        if not pixel_size:
            needs.append(
                f"pixel_size (µm in one {unknown or 'of its length units'}; 1 if they are µm)"
            )
        elif unknown:
            warn(f"its length unit {unknown} is unknown, and each is taken as pixel_size")
    if not points.states_time:
        unknown = "" if points.seconds else _unknown(points.time_unit)
        if not frame_rate:
            needs.append(
                f"frame_rate (frames a second{f'; {unknown} is unknown' if unknown else ''})"
            )
        elif unknown:
            warn(f"its time unit {unknown} is unknown, so frame_rate gives the times")
    if needs:
        raise InputError(f"it does not state its units; give {' and '.join(needs)}")


def length_factor(points: Points, pixel_size: float | None, warn: Warn) -> float:
    """The µm in one length unit. If the file shows its pixel, the key is the size of that."""
    stated = points.length
    if not (stated and pixel_size):
        return stated or pixel_size or math.nan
    if math.isclose(pixel_size, stated, rel_tol=1e-6):
        return stated
    if math.isclose(pixel_size, stated * points.pixel, rel_tol=_SAME_PIXEL):
        return stated
    what = "pixel" if points.pixel else "length unit"
    size = points.pixel or 1
    warn(f"its {what} is {stated * size:g} µm, but pixel_size is {pixel_size:g}, which is used")
    return pixel_size / size


def _unknown(unit: str) -> str:
    return "" if unit.lower() in _NO_UNIT or is_camera_unit(unit) else repr(unit)


def check_linked(table: pd.DataFrame, has_ids: bool, warn: Warn) -> None:
    """`table` is sorted by its column `whole`, and then by frame or time."""
    whole = table["whole"].to_numpy()
    single = int(np.sum(np.bincount(whole) == 1))
    if single == len(table):
        raise InputError(
            "its tracks have one point each; link the spots into tracks first, or name the column "
            f"of tracks, as in {setting('track', UNNAMED_HEADING)}"
        )
    if single:
        warn(f"{single} tracks have only one point")
    clock = "frame" if "frame" in table else "time"
    if not has_ids and table.duplicated(["whole", clock]).any():
        raise InputError(
            f"found no track column, but a {clock} recurs; name that column, as in "
            f"{setting('track', UNNAMED_HEADING)}"
        )


def warn_of_leaps(table: pd.DataFrame, warn: Warn) -> None:
    """A step far longer than those beside it is a wrong link, or two tracks with one id."""
    is_step = np.diff(table["whole"].to_numpy()) == 0
    squares = sum(np.diff(table[axis].to_numpy()) ** 2 for axis in AXES if axis in table)
    distance = np.where(is_step, np.sqrt(squares), 0)
    is_far = distance > _LEAST_LEAP
    if not is_far.any():
        return
    frames = np.maximum(np.diff(table["frame"].to_numpy()), 1)
    speed = np.where(is_step, distance / frames, np.inf)  # so a track's end is no neighbour
    before = np.append(np.inf, speed[:-1])
    after = np.append(speed[1:], np.inf)
    # A point that is misplaced leaps out and back, so the shorter neighbour counts.
    beside = np.minimum(before, after)
    expected = np.maximum(beside, np.median(speed[is_step]))
    leaps = np.flatnonzero(is_far & (speed > _OVER_NEIGHBOURS * expected))
    if len(leaps):
        track = table["track"].iloc[leaps[0]]
        frame = table["frame"].iloc[leaps[0] + 1]
        count = table["whole"].iloc[leaps].nunique()
        warn(
            f"{count} tracks leap, as track {track} does by {distance[leaps[0]]:.3g} µm "
            f"at frame {frame}; check the links, and that no two tracks share an id"
        )

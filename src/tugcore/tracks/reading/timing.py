"""Each point's frame and time, from whichever of them a file gives, and the frame rate."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import Warn
from tugcore.inputs.choices import UNNAMED_HEADING, setting
from tugcore.model.sampling import MAX_FRAMES
from tugcore.tracks.points import Points

_SAME_RATE = 0.005  # two frame rates that differ by less are one
_ON_GRID = 0.02  # of a frame, besides the rounding of the printed times
_ONE_FRAME = 1.7  # steps within this factor of the shortest are one frame long
_UNEVEN = 0.35  # of a frame
_MOST_UNEVEN = 0.05  # of the steps
_LEAST_STEPS = 10  # to tell rounded times from gaps
_ROUNDED_UP = (0.2, 0.8)  # the share of longer steps; outside it they are more likely gaps
_MOST_LAG = 1.2  # printed digits, by which rounded times stray from an even clock
_TIMES_TO_JUDGE = 1000
_FINEST_DIGIT = 6
_SPARSE = 4  # frames between the vertices of a drawn line, on average at least


class _Steps(NamedTuple):
    """Times that are sorted within each track."""

    time: np.ndarray
    is_step: np.ndarray  # whether a point follows one of its own track
    seconds: np.ndarray  # since that one; else 0

    @classmethod
    def of(cls, track: np.ndarray, time: np.ndarray) -> "_Steps":
        is_step = np.append(False, track[1:] == track[:-1])
        return cls(time, is_step, np.where(is_step, np.diff(time, prepend=0), 0))

    def real(self) -> np.ndarray:
        return self.seconds[self.seconds > 0]


def with_frames_and_times(
    table: pd.DataFrame, points: Points, frame_rate: float | None, warn: Warn
) -> pd.DataFrame:
    """`table` is sorted by its column `whole`, and then by frame or time."""
    keeps_times = points.states_time
    if keeps_times:
        table["time"] *= points.seconds
    counted = None
    if "frame" not in table:
        steps = _Steps.of(table["whole"].to_numpy(), table["time"].to_numpy())
        if not steps.real().size:
            raise InputError("its times never advance within a track; add a frame column")
        if keeps_times and frame_rate:
            counted = _frames_at_rate(steps, frame_rate, points, warn)
        table["frame"] = _frames_from_times(steps, warn) if counted is None else counted
    if (table["frame"] % 1).any() or not (table["frame"].abs() < MAX_FRAMES).all():
        if "frame" not in points.headings:
            raise InputError("its frames are not whole numbers; export it again")
        line = setting("time", *points.headings["frame"])
        raise InputError(f"its frames are not whole numbers; if they are seconds, add {line}")
    table["frame"] = table["frame"].astype(np.int64)
    if keeps_times and counted is None:
        keeps_times = _agrees(table, frame_rate, warn)
    if not keeps_times:
        table["time"] = table.get("exact_frame", table["frame"]) / frame_rate
    return table


def are_vertices(table: pd.DataFrame) -> bool:
    """Whether the points are far and unevenly apart, as clicks on a kymograph are."""
    frames = _Steps.of(table["whole"].to_numpy(), table["frame"].to_numpy()).real()
    if len(frames) < 2 or np.median(frames) < _SPARSE:
        return False
    return bool(np.unique(frames, return_counts=True)[1].max() <= len(frames) / 2)


def _frames_at_rate(steps: _Steps, rate: float, points: Points, warn: Warn) -> np.ndarray | None:
    """The frames of times that suit this rate. None if the rate is meant to correct them."""
    is_assumed = points.is_time_unit_assumed
    real = steps.real()
    usual = float(np.median(real))
    is_even = np.mean(np.abs(real - usual) < _UNEVEN * usual) > 0.5
    if not (steps.time % 1).any() and (is_assumed or usual == 1):  # they may just count frames
        if is_even or real.min() == 1 or rate == 1:
            return None
        if is_assumed:
            raise InputError(
                f"are its times seconds or frames? Add (s) to their heading, or add "
                f"{setting('frame', *points.headings.get('time', [UNNAMED_HEADING]))}"
            )
    exact = (steps.time - steps.time.min()) * rate
    frames = np.rint(exact) + np.rint(steps.time.min() * rate)
    jumps = np.diff(frames, prepend=0)[steps.seconds > 0]
    rounding = min(_last_digit(steps.time) * rate / 2, _UNEVEN)
    is_on_grid = np.abs(exact - np.rint(exact)).max() <= _ON_GRID + rounding
    apart = float(np.mean(real[np.abs(real - usual) < _UNEVEN * usual])) * rate if is_even else 0
    is_multiple = apart > 1.5 and abs(apart / round(apart) - 1) < _SAME_RATE
    is_sparse = not is_even and usual * rate >= _SPARSE
    if (
        not (is_on_grid or is_multiple or is_sparse)
        or not 1 <= jumps.min() <= jumps.max() < MAX_FRAMES
    ):
        return None
    if is_multiple and np.mean(np.abs(jumps - apart) < 1.5) > 0.5:
        warn(
            f"its points are {round(apart)} frames apart at this frame_rate; its own times are used"
        )
        return _frames_from_times(steps, warn)
    return frames


def _frames_from_times(steps: _Steps, warn: Warn) -> np.ndarray:
    real = steps.real()
    if _are_rounded(steps):
        interval = float(real.mean())
        jumps = (steps.seconds > 0).astype(float)
    else:
        interval = float(np.median(real[real <= _ONE_FRAME * np.quantile(real, 0.05)]))
        interval = real.sum() / np.maximum(np.rint(real / interval), 1).sum()
        if np.mean(np.abs(real / interval - np.rint(real / interval)) > _UNEVEN) > _MOST_UNEVEN:
            warn(f"its times are uneven, and were put on frames {interval:.4g} apart")
        jumps = np.maximum(np.rint(steps.seconds / interval), steps.seconds > 0)
    counted = np.cumsum(jumps)
    first = np.maximum.accumulate(np.where(steps.is_step, 0, np.arange(len(counted))))
    return counted - counted[first] + np.rint(steps.time[first] / interval)


def _are_rounded(steps: _Steps) -> bool:
    """Whether the steps differ only by the last printed digit, in the rhythm of an even clock."""
    real = steps.real()
    digit = _last_digit(steps.time)
    if len(real) < _LEAST_STEPS or not math.isclose(np.ptp(real), digit, rel_tol=1e-3):
        return False
    least, most = _ROUNDED_UP
    if not least <= np.mean(real > real.min() + digit / 2) <= most:
        return False
    lag = np.cumsum(np.where(steps.seconds > 0, steps.seconds - real.mean(), 0))
    by_track = pd.Series(lag).groupby(np.cumsum(~steps.is_step))
    return bool((by_track.max() - by_track.min()).max() <= _MOST_LAG * digit)


def _last_digit(time: np.ndarray) -> float:
    """0.01 for times that are printed with two decimals."""
    sample = time[:_TIMES_TO_JUDGE]
    for decimals in range(_FINEST_DIGIT):
        if np.allclose(sample, np.round(sample, decimals), rtol=0, atol=1e-9):
            return 10.0**-decimals
    return 0.0


def _agrees(table: pd.DataFrame, frame_rate: float | None, warn: Warn) -> bool:
    """Whether the file's own times stand."""
    track = table["whole"].to_numpy()
    time = table["time"].to_numpy()
    frames = _Steps.of(track, table["frame"].to_numpy()).seconds
    if not frames.any():
        return True
    seconds = _Steps.of(track, time).seconds[frames > 0].sum()
    interval = seconds / frames.sum()
    if not frame_rate:
        if interval == 1:
            warn(
                "its frames are exactly 1 s apart, as trackers assume by default; check frame_rate"
            )
        return True
    # Rounding moves each track's duration by up to one printed digit.
    rounding = min(_last_digit(time), 1 / frame_rate) * (track.max() + 1) / frames.sum()
    first_times = time[:_TIMES_TO_JUDGE]
    first_frames = table["frame"].to_numpy()[:_TIMES_TO_JUDGE]
    is_exact = np.allclose(first_times - time[0], (first_frames - first_frames[0]) * interval)
    if abs(interval - 1 / frame_rate) <= _SAME_RATE / frame_rate + (0 if is_exact else rounding):
        return True
    warn(f"its frames are {interval:.4g} s apart, but frame_rate is {frame_rate:g}, which is used")
    return False

"""The public `measure_tracks`: runs and pauses, cut with the noise in mind."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError, MissingValueWarning
from tugcore.model.camera import SIMULATED_QUANTITIES, Camera, camera_or_default
from tugcore.model.sampling import BATCHES
from tugcore.simulation.result import Estimate, Ratio, estimated
from tugcore.tracks.lines import MIN_POINTS, Lines, find_lines
from tugcore.tracks.pieces import cut_into_pieces

_LEAST_NOISE = 1e-4  # µm, so that exact positions are not cut at rounding errors
_PRIOR_POINTS = 30  # a short track's own noise is uncertain, so the others' counts as this many
_JUMP = 5.0  # noise deviations between two flat pieces, past which they are two pauses


@dataclass(frozen=True, eq=False)
class Measured:
    """The result of `measure_tracks`.

    Attributes:
        tracks: for each track its points, noise and is_curved; `left_out` says why it is not used.
        segments: a row for each run and pause: track, direction (1, −1, or 0 for a pause), start,
            duration, length, velocity, whether it is `kept` by the camera's cut-offs, and whether
            it is `complete`, not cut short by an end of its track.
    """

    tracks: pd.DataFrame = field(repr=False)
    segments: pd.DataFrame = field(repr=False)
    _lines: Lines = field(repr=False)
    _camera: Camera = field(repr=False)
    _first: np.ndarray = field(repr=False)  # each segment's first point

    def summary(self) -> pd.DataFrame:
        """As a simulation's summary. Lengths and times are those of complete segments.

        Tracks show no force. With unknown polarity, plus and minus both pool the two directions.
        """
        found, lines = self._estimates(), self._lines
        rows = [found.get(name, Estimate(np.nan, np.nan, 0)) for name in SIMULATED_QUANTITIES]
        if missing := [name for name, estimate in found.items() if np.isnan(estimate.value)]:
            warnings.warn(f"no samples for {', '.join(missing)}", MissingValueWarning, stacklevel=2)
        if not lines.is_polar:
            warnings.warn(
                "the polarity is unknown, so plus and minus both pool all runs", stacklevel=2
            )
        index = pd.Index(SIMULATED_QUANTITIES, name="quantity")
        return pd.DataFrame(list(map(tuple, rows)), index, ["value", "stderr", "count"])

    def _estimates(self) -> dict[str, Estimate]:
        lines, camera, table = self._lines, self._camera, self.segments
        direction, duration, length, kept = (
            table[c].to_numpy() for c in ("direction", "duration", "length", "kept")
        )
        track, whole, one = (
            lines.track[self._first],
            kept & table["complete"].to_numpy(),
            np.ones(len(table)),
        )
        batch = np.unique(track, return_inverse=True)[1]
        if batch.max() + 1 < BATCHES:
            batch = self._first * BATCHES // len(lines.track)

        def mean(
            above: np.ndarray, below: np.ndarray, chosen: np.ndarray, samples: Any = None
        ) -> Ratio:
            parts = above * chosen, below * chosen, chosen if samples is None else samples
            sums = (np.bincount(batch, values, BATCHES) for values in parts)
            return next(sums), next(sums), next(sums)

        runs = pd.Series(direction, dtype=float).where(kept & (direction != 0))
        after = runs.groupby(track).shift().groupby(track).ffill().fillna(0).to_numpy()
        is_pause, turns = kept & (direction == 0), kept & (direction * after < 0)
        found = {
            "pause_time": mean(duration, one, whole & is_pause),
            "paused_fraction": mean(duration * is_pause, duration, kept),
            "pause_frequency": mean(
                is_pause * (after != 0), duration, one, is_pause * (after != 0)
            ),
            "reversal_frequency": mean(turns, duration, one, turns),
        }
        if lines.is_polar:
            found["net_velocity"] = mean(table["velocity"].to_numpy() * duration, duration, one)
        for team, sign in (("plus", 1), ("minus", -1)):
            mine, follows = (
                (d == sign) if lines.is_polar else (d != 0) for d in (direction, after)
            )
            found[f"run_length_{team}"] = mean(length, one, whole & mine)
            found[f"run_time_{team}"] = mean(duration, one, whole & mine)
            found[f"run_velocity_{team}"] = mean(length / duration, one, kept & mine)
            found[f"pause_time_after_{team}"] = mean(duration, one, whole & is_pause & follows)
            found[f"moving_fraction_{team}"] = mean(
                duration * mine / (2 - lines.is_polar), duration, kept
            )
            for size in ("short", "long"):
                low, high = (getattr(camera, f"{size}_run_{end}") for end in ("from", "to"))
                chosen = whole & mine & (low <= length) & (length <= high)
                found[f"{size}_run_velocity_{team}"] = mean(length, duration, chosen)
        return dict(zip(found, estimated(found.values()), strict=True))


def measure_tracks(
    tracks: pd.DataFrame, plus_end: Any = "+x", *, camera: Camera | None = None
) -> Measured:
    """Find each track's line of travel and its noise, and cut it into runs and pauses.

    Args:
        tracks: as `read_tracks` and `film` give them.
        plus_end: "+x", "-x", "+y", "-y", "unknown", or a centre in µm that plus points away from.
        camera: its velocity threshold, shortest run and pause, and run classes are used.
    """
    camera, lines = camera_or_default(camera), usable_lines(tracks, plus_end)
    track, time = lines.track, lines.time
    starts = np.flatnonzero(np.diff(track, prepend=-1, append=-1))
    own, count = lines.tracks["noise"].to_numpy()[track[starts[:-1]]], np.diff(starts)
    pooled = (count * own**2 + _PRIOR_POINTS * np.mean(own**2)) / (count + _PRIOR_POINTS)
    noise = np.maximum(np.sqrt(np.maximum(pooled, own**2)), _LEAST_NOISE)
    found = cut_into_pieces(starts, time, lines.along, noise)
    last = np.flatnonzero(~np.isnan(found[:, 0]))
    first, slope, level = found[last, 0].astype(int), found[last, 1], found[last, 2]

    # A piece reaches halfway to its neighbours.
    opens, closes = np.isin(first, starts), np.isin(last + 1, starts)
    begin = (time[first] + time[first - ~opens]) / 2
    duration = (time[last] + time[last + ~closes]) / 2 - begin
    kind = np.where(np.abs(slope) > camera.velocity_threshold, np.sign(slope), 0).astype(int)
    leap = np.abs(level - slope * (time[last] - time[first]) - np.roll(level, 1))
    jumps = (kind == 0) & (leap > _JUMP * np.repeat(noise, count)[first] + camera.max_pause_length)
    heads = np.flatnonzero(opens | (kind != np.roll(kind, 1)) | jumps)
    duration, moved = np.add.reduceat(duration, heads), np.add.reduceat(slope * duration, heads)
    is_run = (duration >= camera.min_run_time) & (np.abs(moved) >= camera.min_run_length)
    segments = {
        "track": lines.tracks.index[track[first[heads]]],
        "direction": kind[heads],
        "start": begin[heads],
        "duration": duration,
        "length": np.abs(moved),
        "velocity": moved / duration,
        "kept": np.where(kind[heads] != 0, is_run, duration > camera.min_pause_time),
        "complete": ~np.logical_or.reduceat(opens | closes, heads),
    }
    return Measured(lines.tracks, pd.DataFrame(segments), lines, camera, first[heads])


def usable_lines(tracks: pd.DataFrame, plus_end: Any) -> Lines:
    lines = find_lines(tracks, plus_end)
    if not len(lines.track):
        raise InputError(f"no track has {MIN_POINTS} points, mostly in a row; track for longer")
    if len(reasons := lines.tracks["left_out"].value_counts().drop("", errors="ignore")):
        why = ", ".join(f"{count} with {reason}" for reason, count in reasons.items())
        warnings.warn(f"of {len(lines.tracks)} tracks, these are left out: {why}", stacklevel=3)
    return lines

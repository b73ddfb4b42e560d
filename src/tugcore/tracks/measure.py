"""The public `measure_tracks`: runs and pauses, cut with the noise in mind."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import MissingValueWarning
from tugcore.model.camera import SIMULATED_QUANTITIES, Camera, camera_or_default
from tugcore.model.sampling import BATCHES
from tugcore.simulation.result import Estimate, Ratio, estimated
from tugcore.tracks.lines import Lines, usable_lines
from tugcore.tracks.segments import cut_into_segments


@dataclass(frozen=True, eq=False)
class Measured:
    """The result of `measure_tracks`.

    Attributes:
        tracks: for each track its points, noise and is_curved; `left_out` says why it is not used.
        segments: a row for each run and pause: track, direction (1, −1, or 0 for a pause), start,
            duration, length, velocity, whether it is `kept` by the camera's cut-offs, and whether
            it is `complete`, not cut short by an end of its track.
        lines: each used point's position along its track's line of travel.
    """

    tracks: pd.DataFrame = field(repr=False)
    segments: pd.DataFrame = field(repr=False)
    lines: Lines = field(repr=False)
    _camera: Camera = field(repr=False)
    _first_points: np.ndarray = field(repr=False)  # of the segments

    def summary(self) -> pd.DataFrame:
        """The mean runs and pauses, as a simulation's summary has them.

        Lengths and times are those of complete segments. Tracks show no force. With unknown
        polarity, plus and minus both pool the two directions.

        Returns:
            For each quantity its value and stderr, in s, µm and µm/s, and its count.

        Example:
            >>> found = measure_tracks(film(small_cargo, tracks=20, frames=300))
            >>> list(found.summary().loc["run_length_plus"].index)
            ['value', 'stderr', 'count']
        """
        ratios = _Averages(self.segments, self.lines, self._first_points).ratios(self._camera)
        found = dict(zip(ratios, estimated(ratios.values()), strict=True))
        missing = [name for name, estimate in found.items() if np.isnan(estimate.value)]
        if missing:
            warnings.warn(f"no samples for {', '.join(missing)}", MissingValueWarning, stacklevel=2)
        if not self.lines.is_polar:
            warnings.warn(
                "the polarity is unknown, so plus and minus both pool all runs", stacklevel=2
            )
        unseen = Estimate(value=np.nan, stderr=np.nan, samples=0)
        return pd.DataFrame(
            [tuple(found.get(name, unseen)) for name in SIMULATED_QUANTITIES],
            index=pd.Index(SIMULATED_QUANTITIES, name="quantity"),
            columns=["value", "stderr", "count"],
        )


def measure_tracks(
    tracks: pd.DataFrame, plus_end: Any = "+x", *, camera: Camera | None = None
) -> Measured:
    """Find each track's line of travel and its noise, and cut it into runs and pauses.

    Args:
        tracks: as `read_tracks` and `film` give them, in µm and s.
        plus_end: "+x", "-x", "+y", "-y", "unknown", or a centre in µm that plus points away from.
        camera: its velocity threshold, shortest run and pause, and run classes are used.

    Returns:
        An object with the tables `tracks` and `segments`, and their `summary()`.

    Warns:
        If tracks are left out, with the reasons.

    Example:
        >>> found = measure_tracks(film(small_cargo, tracks=20, frames=300))
        >>> len(found.tracks)
        20
    """
    camera = camera_or_default(camera)
    lines = usable_lines(tracks, plus_end)
    segments, first_points = cut_into_segments(lines, camera)
    return Measured(lines.tracks, segments, lines, camera, first_points)


class _Averages:
    """Sums over segments by batch: by track, or if those are few, by stretches of points."""

    def __init__(self, segments: pd.DataFrame, lines: Lines, first_points: np.ndarray) -> None:
        self._is_polar = lines.is_polar
        self._direction = segments["direction"].to_numpy()
        self._duration = segments["duration"].to_numpy()
        self._length = segments["length"].to_numpy()
        self._velocity = segments["velocity"].to_numpy()
        self._kept = segments["kept"].to_numpy()
        self._whole = self._kept & segments["complete"].to_numpy()
        self._is_pause = self._kept & (self._direction == 0)

        track = lines.track[first_points]
        _, self._batch = np.unique(track, return_inverse=True)
        if self._batch.max() + 1 < BATCHES:
            self._batch = first_points * BATCHES // len(lines.track)

        runs = pd.Series(self._direction, dtype=float).where(self._kept & (self._direction != 0))
        earlier_runs = runs.groupby(track).shift().groupby(track).ffill()
        self._after = earlier_runs.fillna(0).to_numpy()  # the direction of the last kept run

    def ratios(self, camera: Camera) -> dict[str, Ratio]:
        follows_a_run = self._is_pause & (self._after != 0)
        is_reversal = self._kept & (self._direction * self._after < 0)
        found = {
            "pause_time": self._mean(self._duration, self._whole & self._is_pause),
            "paused_fraction": self._over_time(self._duration * self._is_pause, self._kept),
            "pause_frequency": self._frequency(follows_a_run),
            "reversal_frequency": self._frequency(is_reversal),
        }
        if self._is_polar:
            every = np.ones(len(self._duration), bool)
            found["net_velocity"] = self._over_time(self._velocity * self._duration, every)
        for team, sign in (("plus", 1), ("minus", -1)):
            found |= {
                f"{name}_{team}": ratio for name, ratio in self._of_team(sign, camera).items()
            }
        return found

    def _of_team(self, sign: int, camera: Camera) -> dict[str, Ratio]:
        if self._is_polar:
            is_run = self._direction == sign
            follows = self._after == sign
            time_moving = self._duration * is_run
        else:
            is_run = self._direction != 0
            follows = self._after != 0
            time_moving = self._duration * is_run / 2
        whole_runs = self._whole & is_run
        length = self._length
        is_short = (camera.short_run_from <= length) & (length <= camera.short_run_to)
        is_long = (camera.long_run_from <= length) & (length <= camera.long_run_to)
        return {
            "run_length": self._mean(length, whole_runs),
            "run_time": self._mean(self._duration, whole_runs),
            "run_velocity": self._mean(length / self._duration, self._kept & is_run),
            "pause_time_after": self._mean(self._duration, self._whole & self._is_pause & follows),
            "moving_fraction": self._over_time(time_moving, self._kept),
            "short_run_velocity": self._over_time(length, whole_runs & is_short),
            "long_run_velocity": self._over_time(length, whole_runs & is_long),
        }

    def _mean(self, values: np.ndarray, chosen: np.ndarray) -> Ratio:
        count = self._sums(chosen)
        return Ratio(above=self._sums(values * chosen), below=count, samples=count)

    def _over_time(self, values: np.ndarray, chosen: np.ndarray) -> Ratio:
        time = self._sums(self._duration * chosen)
        return Ratio(above=self._sums(values * chosen), below=time, samples=self._sums(chosen))

    def _frequency(self, happens: np.ndarray) -> Ratio:
        count = self._sums(happens)
        return Ratio(above=count, below=self._sums(self._duration), samples=count)

    def _sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._batch, values, minlength=BATCHES)

"""The means of runs and pauses, as a simulation's summary names them.

A track's ends cut its first and last segment short, and long ones most often. So a mean length or
time is all that was spent in that state, over the number of times that it was seen to begin or
end. That does not depend on how long the tracks are.
"""

import numpy as np
import pandas as pd

from tugcore.model.camera import Camera
from tugcore.statistics.tallies import Tally
from tugcore.tracks.measuring.lines import Lines
from tugcore.tracks.measuring.segments import Segments

# So near a track's end, a change of state is often missed. Means leave that stretch out.
_BLIND_FRAMES = 8
_MOST_BLIND = 0.2  # of the track, at either end


class RunTallies:
    """Sums over segments. `group` has a number for each point."""

    def __init__(self, segments: Segments, lines: Lines, group: np.ndarray) -> None:
        table = segments.table
        self._is_polar = lines.is_polar
        self._group = group[segments.first_points]
        self._groups = group.max() + 1
        self._direction = table["direction"].to_numpy()
        self._duration = table["duration"].to_numpy()
        self._length = table["length"].to_numpy()
        self._velocity = table["velocity"].to_numpy()
        self._kept = table["kept"].to_numpy()
        self._whole = self._kept & table["complete"].to_numpy()
        self._is_pause = self._kept & (self._direction == 0)

        track = lines.track[segments.first_points]
        self._has_direction = ~lines.lies_across[track]
        runs = pd.Series(self._direction, dtype=float).where(self._kept & (self._direction != 0))
        earlier_runs = runs.groupby(track).shift().groupby(track).ffill()
        self._after = earlier_runs.fillna(0).to_numpy()  # the direction of the last kept run

        opening, closing = _watched(lines)
        used = np.searchsorted(lines.used(), track)
        start = table["start"].to_numpy()
        end = start + self._duration
        opening = opening[used]
        closing = closing[used]
        self._watched_time = np.clip(end, opening, closing) - np.clip(start, opening, closing)
        self._begins = (opening < start) & (start < closing)
        self._ends = (opening < end) & (end < closing)

    def tallies(self, camera: Camera) -> dict[str, Tally]:
        follows_a_run = self._is_pause & (self._after != 0)
        is_reversal = self._kept & (self._direction * self._after < 0)
        found = {
            "pause_time": self._uncut_mean(1, self._is_pause),
            "paused_fraction": self._over_time(self._duration * self._is_pause, self._kept),
            "pause_frequency": self._frequency(follows_a_run),
            "reversal_frequency": self._frequency(is_reversal),
        }
        if self._is_polar:
            moved = self._velocity * self._duration
            found["net_velocity"] = self._over_time(moved, self._has_direction)
        for team, sign in (("plus", 1), ("minus", -1)):
            found |= {
                f"{name}_{team}": tally for name, tally in self._of_team(sign, camera).items()
            }
        return found

    def _of_team(self, sign: int, camera: Camera) -> dict[str, Tally]:
        if self._is_polar:
            is_run = self._has_direction & (self._direction == sign)
            follows = self._has_direction & (self._after == sign)
        else:
            is_run = self._direction != 0
            follows = self._after != 0
        time_moving = self._duration * is_run
        runs = self._kept & is_run
        whole_runs = self._whole & is_run
        length = self._length
        speed = np.abs(self._velocity)
        is_short = (camera.short_run_from <= length) & (length <= camera.short_run_to)
        is_long = (camera.long_run_from <= length) & (length <= camera.long_run_to)
        # Only a pause that was seen to begin is known to follow a run, so only endings count.
        pauses_after = self._is_pause & follows
        return {
            "run_length": self._uncut_mean(speed, runs),
            "run_time": self._uncut_mean(1, runs),
            "run_velocity": self._ratio(speed * runs, runs, samples=runs),
            "pause_time_after": self._ratio(
                above=self._watched_time * pauses_after,
                below=self._ends & pauses_after,
                samples=self._ends & pauses_after,
            ),
            "moving_fraction": self._over_time(time_moving, self._kept & self._has_direction),
            "short_run_velocity": self._over_time(length, whole_runs & is_short),
            "long_run_velocity": self._over_time(length, whole_runs & is_long),
        }

    def _uncut_mean(self, per_second: np.ndarray | float, chosen: np.ndarray) -> Tally:
        seen = chosen * (self._begins / 2 + self._ends / 2)
        return self._ratio(per_second * self._watched_time * chosen, seen, samples=seen)

    def _over_time(self, values: np.ndarray, chosen: np.ndarray) -> Tally:
        return self._ratio(values * chosen, self._duration * chosen, samples=chosen)

    def _frequency(self, happens: np.ndarray) -> Tally:
        tally = self._ratio(happens, self._duration, samples=happens)
        return tally._replace(counting_error=np.sqrt(happens.sum() + 1) / self._duration.sum())

    def _ratio(self, above: np.ndarray, below: np.ndarray, samples: np.ndarray) -> Tally:
        sums = [np.bincount(self._group, row, minlength=self._groups) for row in (above, below)]
        return Tally(np.array(sums), samples=float(samples.sum()))


def _watched(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """For each used track, from when and until when a change of state is seen as anywhere else."""
    edges = lines.edges()
    first = lines.time[edges[:-1]]
    last = lines.time[edges[1:] - 1]
    frames = np.where(lines.has_vertices(), 0, _BLIND_FRAMES)  # a vertex is seen wherever it is
    # A quarter frame more, so that no boundary between segments falls right on it.
    blind = np.minimum((frames + 0.25) * lines.intervals(), _MOST_BLIND * (last - first))
    return first + blind, last - blind

"""The definition of runs and pauses, written plainly. The fused kernel must agree with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from tugcore.errors import InputError
from tugcore.model.camera import Camera, camera_or_default
from tugcore.model.species import SIGNS
from tugcore.reports import Report, Reporting

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MAX_STORED_FRAMES = 5e7


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Reporting):
    """The result of `trajectory`: an entry for each event, and a last one for the recording's end.

    Attributes:
        time: of the event, in s.
        position: the cargo's at that time, in µm.
        n_plus, n_minus: the bound motors of each whole team, from then until the next event.
        stall_force: n₊F_s₊ − n₋F_s₋ likewise, in pN, over all species.
        bound, off: by the name of each species, how many of it are bound, and switched off.

    Example:
        >>> path = trajectory(small_cargo, duration=60)
        >>> float(path.position[0]), int(path.n_plus.max())
        (0.0, 2)
    """

    time: np.ndarray
    position: np.ndarray
    n_plus: np.ndarray
    n_minus: np.ndarray
    stall_force: np.ndarray
    bound: Mapping[str, np.ndarray] = field(default_factory=dict)
    off: Mapping[str, np.ndarray] = field(default_factory=dict)
    _signs: Mapping[str, int] = field(default_factory=dict)  # of each species

    def segments(self, camera: Camera | None = None) -> "pd.DataFrame":
        """Film the trajectory, and list its runs and pauses.

        Args:
            camera: the frame rate and the cut-offs; the paper's by default.

        Returns:
            For each segment its start and duration (s), length (µm), direction (1, −1, or 0 for
            still), whether it is kept, the direction of the run that it comes after, and its mean
            stall_force (pN), and bound_plus, bound_minus and the like for each species.

        Example:
            >>> runs = trajectory(small_cargo, duration=60).segments().query("direction != 0")
            >>> sorted(set(runs["direction"]))
            [-1, 1]
        """
        import pandas as pd

        return pd.DataFrame(cut_segments(self, camera_or_default(camera)))

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw the position and the bound motors against time, at up to 100,000 of the events.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "position" or "motors".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> trajectory(small_cargo, duration=60).plot().axes[0].get_ylabel()
            'position (µm)'
        """
        import pandas as pd

        from tugcore.plotting.motility import trajectory_panels
        from tugcore.plotting.panels import drawn

        events = {"time": self.time, "position": self.position, **_bound_columns(self)}
        panels = trajectory_panels(pd.DataFrame(events, copy=False), self._signs or SIGNS)
        return drawn(panels, ax, panel)

    def _report(self) -> Report:
        moved = self.position[-1] - self.position[0]
        return Report(
            f"{len(self.time)} entries over {self.time[-1]:g} s, with a net move of {moved:.3g} µm"
        )


def cut_segments(path: Trajectory, camera: Camera) -> dict[str, np.ndarray]:
    """Columns with one row for each finished stretch of frames of one class.

    `direction` is 1, −1, or 0 for still. A segment that fails its cut-offs is not `kept`, and its
    neighbours are not merged. `after` is the direction of the last kept run before it, or 0.
    """
    limits = camera.cutoffs()
    rate = camera.frame_rate
    if path.time[-1] * rate > MAX_STORED_FRAMES:
        raise InputError(f"over {MAX_STORED_FRAMES:g} frames cannot be stored; use simulate()")
    times = np.arange(int(path.time[-1] * rate + 1e-9) + 1) / rate
    position = np.interp(times, path.time, path.position)
    moved = np.diff(position)
    kind = np.where(np.abs(moved) > limits.still_step, np.sign(moved), 0).astype(int)

    end = np.flatnonzero(np.diff(kind)) + 1
    start = np.append(0, end)[:-1]
    direction = kind[start]
    frames = end - start
    length = np.abs(position[end] - position[start])
    is_run = (direction != 0) & (frames >= limits.run_frames) & (length >= limits.run_length)
    is_pause = (direction == 0) & (frames >= limits.pause_frames) & (length <= limits.pause_length)

    after = np.zeros(len(start), int)
    last_run = 0
    for segment in range(len(start)):
        after[segment] = last_run
        last_run = direction[segment] if is_run[segment] else last_run

    def time_average(values: np.ndarray) -> np.ndarray:
        integral = np.append(0, np.cumsum(values[:-1] * np.diff(path.time)))
        at_start, at_end = np.interp([times[start], times[end]], path.time, integral)
        return np.asarray((at_end - at_start) / (frames / rate))

    return {
        "start": times[start],
        "duration": frames / rate,
        "length": length,
        "direction": direction,
        "kept": is_run | is_pause,
        "after": after,
        "stall_force": time_average(path.stall_force),
        **{name: time_average(bound) for name, bound in _bound_columns(path).items()},
    }


def _bound_columns(path: Trajectory) -> dict[str, np.ndarray]:
    by_species = path.bound or {"plus": path.n_plus, "minus": path.n_minus}
    return {f"bound_{name}": bound for name, bound in by_species.items()}

"""What a simulation measured, with standard errors from the scatter between its batches."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from tugcore.errors import InputError, MissingValueWarning, no_samples, suggest
from tugcore.model.camera import ATTACHMENT, Camera
from tugcore.reports import Report, Reporting
from tugcore.simulation import attachments
from tugcore.simulation import segments as seg
from tugcore.simulation.frames import MINUS, PLUS, STILL

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure
from tugcore.simulation.estimates import ESTIMATED, Estimate, Ratio, estimated, ratios_of

_CLASS_OF_HISTOGRAM = {"run_length_plus": PLUS, "run_length_minus": MINUS, "pause_time": STILL}
HISTOGRAMS = (*_CLASS_OF_HISTOGRAM, "velocity", *ATTACHMENT)


@dataclass(frozen=True)
class Bins:
    """Bin widths: µm for lengths and µm/s for velocities. Pause times have one bin a frame."""

    COUNT: ClassVar[int] = 2000
    length: float
    velocity: float
    window_frames: int


class Simulation(Reporting):
    """The result of `simulate`. It holds totals, and no trajectory.

    Attributes:
        camera: the frame rate and the cut-offs that it was filmed with.

    Example:
        >>> simulate(small_cargo, duration=1e3).camera.frame_rate
        30.0
    """

    def __init__(
        self, tallies: seg.Tally, frames: np.ndarray, camera: Camera, bins: Bins | None, width: int
    ) -> None:
        """`frames` has the length of each batch, and `width` is N₋ + 1."""
        self.camera = camera
        self._tallies = tallies
        self._frames = frames
        self._bins = bins
        self._width = width

    @property
    def events(self) -> int:
        """The bindings, unbindings and switches after burn-in, and on springs the steps."""
        return int(self._tallies.travel[:, seg.EVENTS].sum())

    def summary(self) -> "pd.DataFrame":
        """The mean runs, pauses and velocities that the camera saw, and the mean attachment.

        Returns:
            For each quantity its value and stderr, in pN, s, µm and µm/s, and its count.

        Warns:
            MissingValueWarning: if a quantity has no samples. Its value is then NaN. So are
                those of the attachment if the cargo never lets go, without a warning.

        Example:
            >>> list(simulate(small_cargo, duration=1e4).summary())
            ['value', 'stderr', 'count']
        """
        table = self._summary()
        missing = table.index[table["value"].isna()].drop(list(ATTACHMENT), errors="ignore")
        if len(missing):
            warnings.warn(no_samples(missing), MissingValueWarning, stacklevel=2)
        return table

    def histogram(self, name: str) -> "pd.DataFrame":
        """One histogram of a simulation with `histograms=True`.

        Args:
            name: "run_length_plus", "run_length_minus", "pause_time", "velocity",
                "attachment_time" or "attachment_distance".

        Returns:
            For each bin its left and right edge in µm, s or µm/s, its count and its stderr. Runs
            and pauses also have count_uncut, which ignores the cut-offs, and a last bin that
            reaches to infinity. The bins of attachments are even in the logarithm.

        Example:
            >>> list(simulate(small_cargo, duration=1e3, histograms=True).histogram("velocity"))
            ['left', 'right', 'count', 'stderr']
        """
        import pandas as pd

        columns = self.histogram_columns(name)
        return pd.DataFrame({key: value for key, value in columns.items() if value.ndim == 1})

    def occupancy(self) -> "pd.DataFrame":
        """The time in each state, of a simulation with `occupancy=True`.

        Returns:
            By n_plus and n_minus, the bound motors of each whole team: the probability and the
            dwell_time in s, each with its stderr, and the count of stays.

        Example:
            >>> states = simulate(small_cargo, duration=1e3, occupancy=True).occupancy()
            >>> float(states["probability"].sum().round(6))
            1.0
        """
        import pandas as pd

        frames_spent, departures = self._tallies.occupancy.T  # each by state and batch
        if not frames_spent.size:
            raise InputError("states were not recorded; call simulate(..., occupancy=True)")
        seconds_spent = frames_spent / self.camera.frame_rate
        shares = estimated(Ratio(frames, self._frames, self._frames) for frames in frames_spent)
        dwells = estimated(map(Ratio, seconds_spent, departures, departures))
        n_plus, n_minus = np.divmod(np.arange(len(shares)), self._width)
        columns = {
            "n_plus": n_plus,
            "n_minus": n_minus,
            "probability": [share.value for share in shares],
            "probability_stderr": [share.stderr for share in shares],
            "dwell_time": [dwell.value for dwell in dwells],
            "dwell_time_stderr": [dwell.stderr for dwell in dwells],
            "count": [dwell.samples for dwell in dwells],
        }
        return pd.DataFrame(columns).set_index(["n_plus", "n_minus"])

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw the mean runs and pauses, and the histograms and states if those were recorded.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "mean_run_length", "mean_run_velocity", "mean_duration",
                "run_lengths", "pause_times", "velocities" or "states".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> len(simulate(small_cargo, duration=1e4, histograms=True).plot().axes)
            6
        """
        from tugcore.plotting.panels import drawn
        from tugcore.plotting.runs import simulation_panels

        frames = {"summary": self._summary().reset_index()}
        window = 0.0
        if self._bins:
            frames |= {name: self.histogram(name) for name in HISTOGRAMS}
            window = self._bins.window_frames / self.camera.frame_rate
        if self._tallies.occupancy.size:
            frames["states"] = self.occupancy().reset_index().assign(maximum=False)
        return drawn(simulation_panels(frames, window), ax, panel)

    def estimates(self) -> dict[str, Estimate]:
        """The summary without pandas or warnings.

        Returns:
            For each quantity its value and stderr, in pN, s, µm and µm/s, and its samples.

        Example:
            >>> simulate(small_cargo, duration=100).estimates()["net_velocity"].samples
            3000
        """
        ratios = ratios_of(self._tallies, self._frames, self.camera.frame_rate)
        return dict(zip(ESTIMATED, estimated(ratios), strict=True))

    def _summary(self) -> "pd.DataFrame":
        import pandas as pd

        found = self.estimates()
        return pd.DataFrame(
            [tuple(estimate) for estimate in found.values()],
            index=pd.Index(found, name="quantity"),
            columns=["value", "stderr", "count"],
        )

    def _report(self) -> Report:
        rate = self.camera.frame_rate
        seconds = self._frames.sum() / rate
        return Report(
            f"{self.events:.3g} events in {seconds:g} s, filmed at {rate:g} frames a second",
            table=self._summary(),
        )

    def histogram_columns(self, name: str) -> dict[str, np.ndarray]:
        """A histogram without pandas.

        Args:
            name: as for `histogram`.

        Returns:
            The columns of `histogram`, and the counts by bin and batch as "batches".

        Example:
            >>> result = simulate(small_cargo, duration=1e3, histograms=True)
            >>> result.histogram_columns("velocity")["batches"].shape
            (101, 20)
        """
        if self._bins is None:
            raise InputError("histograms were not filled; call simulate(..., histograms=True)")
        if name not in HISTOGRAMS:
            raise InputError(f"unknown histogram {name!r}; {suggest(name, HISTOGRAMS)}")
        extra = {}
        if name == "velocity":
            counts = self._tallies.velocities
            edges = (np.arange(counts.shape[1] + 1) - counts.shape[1] / 2) * self._bins.velocity
        elif name == "attachment_time":
            counts = self._tallies.attachments[:, attachments.DURATIONS]
            edges = attachments.EDGES / self.camera.frame_rate
        elif name == "attachment_distance":
            to_minus = self._tallies.attachments[:, attachments.MINUS_DISTANCES, ::-1]
            counts = np.hstack([to_minus, self._tallies.attachments[:, attachments.PLUS_DISTANCES]])
            edges = np.append(-attachments.EDGES[:0:-1], attachments.EDGES)
        else:
            kind = _CLASS_OF_HISTOGRAM[name]
            counts = self._tallies.sizes[:, kind, seg.KEPT]
            extra["count_uncut"] = self._tallies.sizes[:, kind].sum(axis=(0, 1)).astype(np.int64)
            steps = np.append(np.arange(Bins.COUNT + 1), np.inf)
            by_frame = (steps - 0.5) / self.camera.frame_rate  # centred on whole frames
            edges = by_frame if kind == STILL else steps * self._bins.length
        expected = np.outer(self._frames / self._frames.sum(), counts.sum(axis=0))
        return {
            "left": edges[:-1],
            "right": edges[1:],
            "count": counts.sum(axis=0).astype(np.int64),
            "stderr": np.sqrt(len(counts)) * (counts - expected).std(axis=0, ddof=1),
            **extra,
            "batches": counts.T,
        }

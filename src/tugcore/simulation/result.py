"""What a simulation measured, with standard errors from the scatter between its batches."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from tugcore.errors import InputError, MissingValueWarning, suggest
from tugcore.model.camera import SIMULATED_QUANTITIES, Camera
from tugcore.simulation import segments as seg
from tugcore.simulation.frames import MINUS, PLUS, STILL

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, np.ndarray]
HISTOGRAMS = ("run_length_plus", "run_length_minus", "pause_time", "velocity")
_LABEL = np.arange(seg.LABELS)


@dataclass(frozen=True)
class Bins:
    """Bin widths: µm for lengths and µm/s for velocities. Pause times have one bin a frame."""

    COUNT: ClassVar[int] = 2000
    length: float
    velocity: float
    window_frames: int


class Estimate(NamedTuple):
    value: float
    stderr: float
    samples: int


# What is summed above and below the line, and the samples, each by batch.
Ratio = tuple[np.ndarray, np.ndarray, np.ndarray]


def estimated(ratios: Iterable[Ratio]) -> list[Estimate]:
    """Σabove / Σbelow over batches, with the delta method's standard error."""
    above, below, samples = (np.array(rows, float) for rows in zip(*ratios, strict=True))
    total, batches = below.sum(axis=1), below.shape[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        value = np.where(total == 0, np.nan, above.sum(axis=1) / total)
        misses = above - value[:, None] * below
        stderr = np.sqrt(np.vecdot(misses, misses) * batches / (batches - 1)) / total
    stderr[np.count_nonzero(below, axis=1) < 2] = np.nan
    counts = np.where(total == 0, 0, samples.sum(axis=1)).astype(np.int64)
    return list(map(Estimate, value.tolist(), stderr.tolist(), counts.tolist()))


class Simulation:
    """The result of `simulate`."""

    def __init__(
        self, tallies: seg.Tally, frames: np.ndarray, camera: Camera, bins: Bins | None, width: int
    ) -> None:
        self._tallies, self._frames, self._bins, self._width = tallies, frames, bins, width
        self.camera = camera

    @property
    def events(self) -> int:
        """The bindings and unbindings after burn-in, and under elastic sharing the steps."""
        return int(self._tallies.travel[:, seg.EVENTS].sum())

    def summary(self) -> "pd.DataFrame":
        """One row a quantity: value, stderr and count. With no samples, NaN and a warning."""
        import pandas as pd

        found = self.estimates()
        if missing := [name for name, estimate in found.items() if np.isnan(estimate.value)]:
            warnings.warn(no_samples(missing), MissingValueWarning, stacklevel=2)
        index = pd.Index(found, name="quantity")
        return pd.DataFrame(list(map(tuple, found.values())), index, ["value", "stderr", "count"])

    def histogram(self, name: str) -> "pd.DataFrame":
        """Counts of "run_length_plus", "run_length_minus", "pause_time" or "velocity".

        Columns are left, right, count and stderr. Runs and pauses also have count_uncut, which
        ignores the cut-offs, and a last bin that reaches to infinity.
        """
        import pandas as pd

        columns = self.histogram_columns(name)
        return pd.DataFrame({key: value for key, value in columns.items() if value.ndim == 1})

    def occupancy(self) -> "pd.DataFrame":
        """For each state, its share of the time and its mean dwell time, with standard errors."""
        import pandas as pd

        spent, left = self._tallies.occupancy.T
        if not spent.size:
            raise InputError("states were not recorded; call simulate(..., occupancy=True)")
        shares = estimated((frames, self._frames, self._frames) for frames in spent)
        dwells = estimated(zip(spent / self.camera.frame_rate, left, left, strict=True))
        rows = [
            (*divmod(state, self._width), *share[:2], *dwell)
            for state, (share, dwell) in enumerate(zip(shares, dwells, strict=True))
        ]
        names = "n_plus n_minus probability probability_stderr dwell_time dwell_time_stderr count"
        return pd.DataFrame(rows, columns=names.split()).set_index(["n_plus", "n_minus"])

    def estimates(self) -> dict[str, Estimate]:
        """The summary without pandas or warnings."""
        rate, found = self.camera.frame_rate, dict[str, Ratio]()

        def totals(kind: int, mask: int = 0, flags: int | None = None) -> np.ndarray:
            return (_rows(kind, mask, mask if flags is None else flags) @ self._tallies.totals).T

        def mean(sums: np.ndarray, column: int, scale: float, per: int = seg.COUNT) -> Ratio:
            return sums[column] * scale, sums[per], sums[seg.COUNT]

        whole = {kind: totals(kind) for kind in (PLUS, MINUS, STILL)}
        kept = whole[PLUS] + whole[MINUS] + whole[STILL]

        def share(kind: int) -> Ratio:
            return whole[kind][seg.FRAMES], kept[seg.FRAMES], kept[seg.COUNT]

        for team, kind, sign in (("plus", PLUS, 1), ("minus", MINUS, -1)):
            pauses = totals(STILL, 3 * seg.AFTER, kind * seg.AFTER)
            found[f"stall_force_{team}"] = mean(totals(kind, seg.SUSTAINED), seg.MEAN_FORCE, sign)
            found[f"run_length_{team}"] = mean(whole[kind], seg.LENGTH, 1)
            found[f"pause_time_after_{team}"] = mean(pauses, seg.FRAMES, 1 / rate)
            found[f"run_time_{team}"] = mean(whole[kind], seg.FRAMES, 1 / rate)
            found[f"run_velocity_{team}"] = mean(whole[kind], seg.SPEED, rate)
            found[f"moving_fraction_{team}"] = share(kind)
            for size, flag in (("short", seg.SHORT), ("long", seg.LONG)):
                runs = totals(kind, flag)
                found[f"{size}_run_velocity_{team}"] = mean(runs, seg.LENGTH, rate, seg.FRAMES)
        found["pause_time"] = mean(whole[STILL], seg.FRAMES, 1 / rate)
        found["paused_fraction"] = share(STILL)
        counted = whole[STILL][seg.COUNT], self._tallies.travel[:, seg.REVERSALS]
        for name, counts in zip(("pause", "reversal"), counted, strict=True):
            found[f"{name}_frequency"] = counts * rate, self._frames, counts
        moved = self._tallies.travel[:, seg.DISPLACEMENT] * rate
        found["net_velocity"] = moved, self._frames, self._frames
        ratios = (found[name] for name in SIMULATED_QUANTITIES)
        return dict(zip(SIMULATED_QUANTITIES, estimated(ratios), strict=True))

    def histogram_columns(self, name: str) -> Columns:
        """A histogram without pandas, with its counts by batch as the 2-D column "batches"."""
        if self._bins is None:
            raise InputError("histograms were not filled; call simulate(..., histograms=True)")
        if name not in HISTOGRAMS:
            raise InputError(f"unknown histogram {name!r}; {suggest(name, HISTOGRAMS)}")
        extra = {}
        if name == "velocity":
            counts = self._tallies.velocities
            edges = (np.arange(counts.shape[1] + 1) - counts.shape[1] / 2) * self._bins.velocity
        else:
            kind = (PLUS, MINUS, STILL)[HISTOGRAMS.index(name)]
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


@cache
def _rows(kind: int, mask: int, flags: int) -> np.ndarray:
    """1 for each label of a kept segment of this class that has these flags."""
    return 1.0 * ((kind == _LABEL // seg.KIND) & (_LABEL & (seg.KEPT | mask) == seg.KEPT | flags))


def no_samples(names: list[str]) -> str:
    return f"no samples for {', '.join(names)}; simulate for longer or relax the camera's cut-offs"

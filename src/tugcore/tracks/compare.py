"""The public `compare_tracks`: conditions side by side, without any model."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError, as_warning
from tugcore.model.camera import Camera
from tugcore.model.checks import finite, instance
from tugcore.reports import Report, Reporting
from tugcore.tracks.conditions import by_condition, check_condition, naming_condition
from tugcore.tracks.differences import Recording, differences
from tugcore.tracks.kinds import STATIONARY_THRESHOLD
from tugcore.tracks.lines import LEAST_NOISE, check_plus_end
from tugcore.tracks.measure import Measured, measure_tracks

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Reporting):
    """The result of `compare_tracks` or `compare_traces`.

    Attributes:
        table: for each condition and quantity its value, the `reference` condition's value, their
            difference with its interval from low to high, and its p_value. The p-values do not
            allow for their number. The reference's own rows have no difference.
        tests: the number of p-values.
        conclusion: says that number, and which differences stand when it is allowed for.
        warnings: the text of each warning about the comparison.
        reference: the name of that condition.
        confidence: that of the intervals.
        measured: by condition, as `measure_tracks` gives it.
        holding: the condition and the quantity of each difference that the conclusion names.
        recordings: by condition, the estimates and the replicates' values as they were compared.
        paired: whether differences were taken within pairs. The table then has the pairs' means.

    Example:
        >>> pair = {name: film(small_cargo, tracks=20, frames=300) for name in "ab"}
        >>> list(compare_tracks(pair).table)
        ['value', 'reference', 'difference', 'low', 'high', 'p_value']
    """

    table: pd.DataFrame
    tests: int
    conclusion: str
    warnings: list[str]
    reference: str
    confidence: float
    measured: dict[str, Any]
    holding: Sequence[tuple[str, str]] = ()
    recordings: Mapping[str, Recording] = field(default_factory=dict)
    paired: bool = False

    def replicates(self) -> pd.DataFrame:
        """Each replicate's own values.

        Returns:
            A row for each condition and replicate, with the columns of `Measured.replicates`.

        Example:
            >>> pair = {name: film(small_cargo, tracks=20, frames=300) for name in "ab"}
            >>> list(compare_tracks(pair).replicates().index)
            [('a', 'all'), ('b', 'all')]
        """
        tables = {name: found.replicates() for name, found in self.measured.items()}
        return pd.concat(tables, names=["condition"])

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw SuperPlots, in which a track is a faint dot and a replicate a bold one.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only that of this quantity, such as "run_velocity_plus".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> pair = {name: film(small_cargo, tracks=20, frames=300) for name in "ab"}
            >>> compare_tracks(pair).plot().axes[0].get_ylabel()
            'run velocity plus (µm/s)'
        """
        from tugcore.plotting.panels import drawn
        from tugcore.plotting.superplots import superplot_panels
        from tugcore.tracks.result_frames import compared_frames

        with warnings.catch_warnings(action="ignore", category=UserWarning):  # given already
            measured = {name: self._frames_of(found) for name, found in self.measured.items()}
        panels = superplot_panels("", measured, compared_frames(self), self.confidence, panel)
        return drawn(panels, ax, panel)

    def _frames_of(self, found: Any) -> dict[str, pd.DataFrame]:
        from tugcore.tracks.result_frames import measured_frames  # which imports this module

        return measured_frames(found)

    def _report(self) -> Report:
        others = self.table.drop(self.reference, level="condition")
        return Report(
            f"{len(self.measured)} conditions, with {self.confidence * 100:g} % intervals",
            sentences=[self.conclusion, *map(as_warning, self.warnings)],
            table=others.dropna(subset="difference"),
        )


def compare_tracks(
    conditions: Any,
    plus_end: Any = "+x",
    *,
    reference: str | None = None,
    paired: bool = False,
    confidence: float = 0.95,
    camera: Camera | None = None,
    stationary_threshold: float = STATIONARY_THRESHOLD,
    field_length: Any = None,
    movie_duration: Any = None,
    ends: str | None = None,
    bleaching_rate: Any = 0,
    loss_rate: Any = 0,
) -> Comparison:
    """Measure each condition's tracks, and test each quantity against the reference's.

    With three or more replicates in a condition, its errors come from the scatter between them.
    Whatever depends on the tracks' length is compared over durations that the conditions share.

    Args:
        conditions: tracks by name, in µm and s; or one table with a column `condition`.
        plus_end: as for `measure_tracks`. A key may also be a condition, or "condition/replicate".
        reference: the condition that differences are taken from; the first by default.
        paired: whether replicates of the same name are the same cells, or the same days.
        confidence: the share of experiments in which an interval should hold the truth.
        camera, stationary_threshold, field_length, movie_duration, ends, bleaching_rate, loss_rate:
            as for `measure_tracks`.

    Returns:
        A `Comparison`, with the `table`, a `conclusion`, and SuperPlots from `plot()`.

    Warns:
        As `Measured.summary` does; if a condition has fewer than three replicates, or has them
        in batches such as days; and if conditions differ in their noise or frame rate, or hardly
        overlap in their tracks' durations.

    Example:
        >>> slow = small_cargo.changed({"plus.forward_velocity": 0.5})
        >>> both = compare_tracks({"control": film(small_cargo, 50), "treated": film(slow, 50)})
        >>> print(f"{both.table.at[('treated', 'run_velocity_plus'), 'difference']:.1f}")
        -0.4
    """
    tables = by_condition(conditions)
    reference = checked_reference(tables, reference, paired, confidence, "measure_tracks")
    check_plus_end(plus_end)

    measured = {}
    recordings = {}
    for name, tracks in tables.items():
        with naming_condition(name, stacklevel=2):
            measured[name] = measure_tracks(
                tracks,
                plus_end,
                camera=camera,
                stationary_threshold=stationary_threshold,
                field_length=field_length,
                movie_duration=movie_duration,
                ends=ends,
                bleaching_rate=bleaching_rate,
                loss_rate=loss_rate,
            )
            recordings[name] = recording_of(measured[name])
    found = differences(
        recordings,
        reference,
        confidence,
        paired=bool(paired),
        shortened=lambda name, seconds: shortened_recording(measured[name], seconds),
    )
    for text in found.warnings:
        warnings.warn(text, stacklevel=2)
    return Comparison(
        **found._asdict(), reference=reference, confidence=confidence, measured=measured
    )


def checked_reference(
    tables: Mapping[str, Any], reference: str | None, paired: bool, confidence: float, for_one: str
) -> str:
    """Once the arguments of any comparison have passed. `for_one` measures a single condition."""
    if len(tables) < 2:
        raise InputError(f"a comparison needs at least two conditions; for one, use {for_one}")
    if reference is None:
        reference = next(iter(tables))
    check_condition(reference, tables)
    instance("paired", paired, bool | np.bool_, "True or False")
    if not 0 < finite("confidence", confidence) < 1:
        raise InputError(f"confidence must lie between 0 and 1, not {confidence!r}")
    return reference


def recording_of(measured: Measured) -> Recording:
    lines = measured.lines
    return Recording(
        estimates=measured.estimates(),
        replicates=measured.replicates(),
        noise=max(float(measured.tracks["noise"].iloc[lines.used()].median()), LEAST_NOISE),
        frame_rate=float(np.average(1 / lines.intervals(), weights=np.diff(lines.edges()))),
        is_polar=lines.is_polar,
        nesting=lines.nesting_warning(),
        durations=lines.durations(),
    )


def shortened_recording(measured: Measured, seconds: np.ndarray) -> Recording:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the whole tracks warn
        return recording_of(measured.shortened(seconds))

"""The result of a comparison of conditions, of tracks or of traces."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError, as_warning
from tugcore.experiments.conditions import check_condition
from tugcore.experiments.differences import Differences, Recording
from tugcore.model.checks import finite, instance
from tugcore.reports import Report, Reporting

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def compared_frames(found: "Comparison | Differences") -> dict[str, pd.DataFrame]:
    def stacked(part: str) -> pd.DataFrame:
        tables = {name: getattr(each, part) for name, each in found.recordings.items()}
        return pd.concat(tables, names=["condition"]).reset_index()

    return {
        "table": found.table.assign(holds=found.table.index.isin(found.holding)).reset_index(),
        "estimates": stacked("estimates"),
        "replicates": stacked("replicates"),
        "about": pd.DataFrame({"paired": [found.paired]}),
        "conclusion": pd.DataFrame({"text": [found.conclusion]}),
        "warnings": pd.DataFrame({"text": found.warnings}, dtype=str),
    }


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Reporting):
    """The result of `compare_tracks` or `compare_traces`.

    Attributes:
        table: for each condition and quantity its value, the `reference` condition's value, their
            difference with its interval from low to high, and its p_value. The p-values do not
            allow for their number. The reference's own rows have no difference.
        tests: the number of p-values.
        conclusion: the differences that stand when that number is allowed for. Further lines
            list the tests.
        warnings: the text of each warning about the comparison.
        reference: the name of that condition.
        confidence: that of the intervals.
        measured: by condition, as `measure_tracks` gives it.
        holding: the condition and the quantity of each difference that the conclusion names.
        recordings: by condition, the estimates and the replicates' values as they were compared.
        paired: whether differences were taken within pairs. The table then has the pairs' means.
        frames_of: gives the tables that a figure shows of what was measured.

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
    frames_of: Callable[[Any], dict[str, pd.DataFrame]] = dict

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

        with warnings.catch_warnings(action="ignore", category=UserWarning):  # given already
            measured = {name: self.frames_of(found) for name, found in self.measured.items()}
        panels = superplot_panels("", measured, compared_frames(self), self.confidence, panel)
        return drawn(panels, ax, panel)

    def _report(self) -> Report:
        others = self.table.drop(self.reference, level="condition")
        return Report(
            f"{len(self.measured)} conditions, with {self.confidence * 100:g} % intervals",
            sentences=[self.conclusion, *map(as_warning, self.warnings)],
            table=others.dropna(subset="difference"),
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

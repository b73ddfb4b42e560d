"""The chances that the repeats of each design give."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd
from scipy.stats import binomtest

from tugcore.errors import as_warning
from tugcore.power.experiment import Size
from tugcore.reports import Report, Reporting
from tugcore.statistics.replicates import LEAST_REPLICATES
from tugcore.wording import percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AIM = 0.8  # the usual one
_ANALYSES = {
    "": ("claimed", "the comparison claims a difference"),
    "fit_": ("ranked_first", "the fit ranks the true change first"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Power(Reporting):
    """The result of `detection_power`.

    Attributes:
        table: a row a design. It has its cells and tracks; the power, which is the chance that the
            comparison claims a difference, with Wilson's 95 % interval from low to high; and the
            repeats. With a fit, fit_power, fit_low and fit_high are the chance that it ranks the
            true change first.
        conclusion: names the smallest design that reaches 80 %.
        warnings: the text of each warning.

    Example:
        >>> found = detection_power(small_cargo, small_cargo, cells=3, tracks=5, repeats=2)
        >>> list(found.table)
        ['cells', 'tracks', 'power', 'low', 'high', 'repeats']
    """

    table: pd.DataFrame
    conclusion: str
    warnings: list[str]

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw each chance against the number of cells, with a line for each number of tracks.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "comparison" or "fit".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> found = detection_power(small_cargo, small_cargo, cells=3, tracks=5, repeats=2)
            >>> found.plot().axes[0].get_xlabel()
            'cells in each condition'
        """
        from tugcore.plotting.panels import drawn
        from tugcore.plotting.power import power_panels

        return drawn(power_panels("", self.table, AIM), ax, panel)

    def _report(self) -> Report:
        said = [self.conclusion, *map(as_warning, self.warnings)]
        return Report(f"{len(self.table)} designs", said, self.table.set_index(["cells", "tracks"]))


def power_of(
    outcomes: Mapping[Size, pd.DataFrame], has_change: bool, do_cells_differ: bool
) -> Power:
    """From each design's repeats, with the columns of `Outcome`."""
    rows = []
    for size, own in outcomes.items():
        row: dict[str, float] = size._asdict()
        for prefix, (column, _) in _ANALYSES.items():
            if own[column].notna().all():
                test = binomtest(int(own[column].sum()), len(own))
                low, high = test.proportion_ci(method="wilson")
                row |= {
                    f"{prefix}power": test.statistic,
                    f"{prefix}low": low,
                    f"{prefix}high": high,
                }
        rows.append(row | {"repeats": len(own)})
    table = pd.DataFrame(rows)
    conclusion = "The cargos are the same, so these are the chances of a false claim."
    if has_change:
        conclusion = " ".join(
            _smallest(table, each) for each in _ANALYSES if f"{each}power" in table
        )
    return Power(table, conclusion, _cautions(outcomes, do_cells_differ))


def _smallest(table: pd.DataFrame, prefix: str) -> str:
    """By the number of all tracks. With too few cells, a claim may be of the cells themselves."""
    what = _ANALYSES[prefix][1]
    usable = table[table["cells"] >= LEAST_REPLICATES]
    ordered = usable.assign(size=usable["cells"] * usable["tracks"]).sort_values(["size", "cells"])
    enough = ordered[ordered[f"{prefix}power"] >= AIM]
    if usable.empty:
        return f"With fewer than three cells, it means little if {what}."
    row = enough.iloc[0] if len(enough) else ordered.loc[ordered[f"{prefix}power"].idxmax()]
    power, low, high = (row[prefix + name] for name in ("power", "low", "high"))
    design = (
        f"{row['cells']:.0f} cells of {row['tracks']:.0f} tracks, with {percent(power)} "
        f"({100 * low:.0f} to {percent(high)})"
    )
    if enough.empty:
        return (
            f"In no design does the chance that {what} reach {percent(AIM)}; the best is {design}."
        )
    doubt = " More repeats would say whether it really does." if low < AIM else ""
    return f"The smallest design in which {what} {percent(AIM)} of the time is {design}.{doubt}"


def _cautions(outcomes: Mapping[Size, pd.DataFrame], do_cells_differ: bool) -> list[str]:
    said = []
    if not do_cells_differ:
        said.append("these cells are all alike, so real ones will show less; give a cell_spread")
    if any(size.cells < LEAST_REPLICATES for size in outcomes):
        said.append(
            "with fewer than three cells, tracks count as independent, so a difference between "
            "cells is claimed too; plan for three or more"
        )
    for size, own in outcomes.items():
        refusals = own.loc[own["refusal"] != "", "refusal"]
        if len(refusals):
            said.append(
                f"with {size.cells} cells of {size.tracks} tracks, {len(refusals)} repeats could "
                f"not be analysed, and count as misses ({refusals.iloc[0]})"
            )
    return said

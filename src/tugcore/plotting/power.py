"""The figure of a planned experiment."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tugcore.plotting.panels import Panels, Row
from tugcore.plotting.style import COLUMN, GREY, PAGE, literal

_PANELS = {
    "comparison": ("", "chance of a claimed difference (%)"),
    "fit": ("fit_", "true change ranked first (%)"),
}
_CAPTIONS = {
    "comparison": "How often a comparison of the simulated conditions claims a difference.",
    "fit": "How often the fit ranks the true change first.",
}


def power_panels(name: str, table: pd.DataFrame, aim: float) -> Panels:
    """`aim` is the power that a line marks."""
    panels = {
        panel: partial(_draw, table=table, prefix=prefix, label=label, aim=aim)
        for panel, (prefix, label) in _PANELS.items()
        if f"{prefix}power" in table
    }
    return Panels(
        [Row(panels, height=2.5)],
        title=literal(name),
        captions=_CAPTIONS,
        note=f"Bars are 95 % intervals, and the dashed line is the usual aim of {100 * aim:g} %.",
        width=PAGE if len(panels) > 1 else COLUMN,
    )


def _draw(axes: Axes, table: pd.DataFrame, prefix: str, label: str, aim: float) -> None:
    axes.axhline(100 * aim, color=GREY, lw=0.6, ls="--")
    for tracks, own in table.groupby("tracks"):
        power, low, high = (100 * own[prefix + name] for name in ("power", "low", "high"))
        reach = [(power - low).clip(0), (high - power).clip(0)]
        axes.errorbar(own["cells"], power, reach, marker="o", capsize=2, label=str(tracks))
    axes.set(xlabel="cells in each condition", ylabel=label, ylim=(-3, 103))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.legend(title="tracks a cell")

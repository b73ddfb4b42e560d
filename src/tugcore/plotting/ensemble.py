"""The figure of an ensemble: its intervals, and the combinations of parameters that are fixed."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tugcore.plotting.frames import TEAMS_RENAMED, Frames, in_words, without_directions
from tugcore.plotting.panels import Draw, Panels, Row
from tugcore.plotting.style import BLUE, GREY, INK, VERMILION, literal, plain_log_ticks

# Heights in inches.
_ROW = 0.2
_AXIS = 0.8
_LEAST_HEIGHT = 2.0
_POPULATIONS_FILL = 0.6  # of a row
_CAPTIONS = {
    "values": "The median of each parameter, and its interval in each population.",
    "pair": "The two parameters that stand in for each other most.",
    "combinations": "The combinations of parameters, from the best fixed.",
    "spreads": "How far the data narrow each combination.",
}


def ensemble_panels(
    heading: str, frames: Frames, is_polar: bool = True, published: Mapping[str, float] = {}
) -> Panels:
    members, summary = frames["ensemble"], frames["ensemble_summary"].set_index("parameter")
    labels = {name: _label(name, is_polar) for name in summary.index}
    height = max(_ROW * len(labels) + _AXIS, _LEAST_HEIGHT)
    first: dict[str, Draw] = {
        "values": partial(
            _draw_values, members=members, summary=summary, labels=labels, published=published
        )
    }
    rows = [Row(first, height)]
    if len(labels) > 1:
        first["pair"] = partial(_draw_pair, members=members, labels=labels)
        combinations = frames["combinations"].set_index("combination")
        second: dict[str, Draw] = {
            "combinations": partial(_draw_powers, combinations=combinations, labels=labels),
            "spreads": partial(_draw_spreads, combinations=combinations),
        }
        rows.append(Row(second, height, widths=[3, 2]))
    return Panels(
        rows,
        title=heading,
        captions=_CAPTIONS,
        note="" if is_polar else TEAMS_RENAMED,
        mark="" if summary["agree"].all() else "not converged",
    )


def _label(name: str, is_polar: bool) -> str:
    condition, _, parameter = name.rpartition("/")
    words = in_words(parameter) if is_polar else without_directions(in_words(parameter))
    return f"{literal(condition)}: {words}" if condition else words


def _draw_values(
    axes: Axes,
    members: pd.DataFrame,
    summary: pd.DataFrame,
    labels: Mapping[str, str],
    published: Mapping[str, float],
) -> None:
    places = np.arange(len(labels))
    confidence = summary["confidence"].iloc[0]
    populations = members.groupby("population")[list(labels)]
    for number, (_, own) in enumerate(populations):
        shift = _POPULATIONS_FILL * ((number + 0.5) / len(populations) - 0.5)
        ends = own.quantile([(1 - confidence) / 2, (1 + confidence) / 2]).to_numpy()
        label = f"{confidence * 100:g} % of a population"
        axes.hlines(places + shift, *ends, color=BLUE, lw=0.8, label=label)
    axes.plot(summary["median"], places, "o", color=INK, ms=3.5, label="median")
    if published:
        printed = [published.get(name, np.nan) for name in labels]
        axes.plot(printed, places, "x", color=VERMILION, ms=5, mew=1.2, label="published")
    axes.set_yticks(places, list(labels.values()))
    axes.set(ylim=(len(places) - 0.5, -0.5), xlabel="value, in each row's unit")
    if members[list(labels)].min(axis=None) > 0:
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis)


def _draw_pair(axes: Axes, members: pd.DataFrame, labels: Mapping[str, str]) -> None:
    """The two parameters that stand in for each other most."""
    correlations = members[list(labels)].corr("spearman").abs().fillna(0)
    x, y = (correlations - np.eye(len(labels))).stack().idxmax()
    axes.scatter(members[x], members[y], s=4, color=BLUE, lw=0, alpha=0.6)
    axes.set(xlabel=labels[x], ylabel=labels[y])
    axes.set_title("the most correlated pair", size="small")
    for name, axis, set_scale in (
        (x, axes.xaxis, axes.set_xscale),
        (y, axes.yaxis, axes.set_yscale),
    ):
        if members[name].min() > 0:
            set_scale("log")
            plain_log_ticks(axis)


def _draw_powers(axes: Axes, combinations: pd.DataFrame, labels: Mapping[str, str]) -> None:
    powers = combinations[list(labels)].T
    edges = np.arange(len(labels) + 1)
    mesh = axes.pcolormesh(edges + 0.5, edges - 0.5, powers, cmap="RdBu", vmin=-1, vmax=1)
    axes.figure.colorbar(mesh, ax=axes, label="power in the combination", pad=0.02, aspect=25)
    axes.set_yticks(edges[:-1], [label.partition(" (")[0] for label in labels.values()])
    axes.set(xlabel="combination, from the best fixed", ylim=(len(labels) - 0.5, -0.5))
    axes.locator_params("x", integer=True)


def _draw_spreads(axes: Axes, combinations: pd.DataFrame) -> None:
    axes.plot(combinations.index, combinations["spread"], "o", color=BLUE, label="ensemble")
    if combinations["prior_spread"].notna().all():
        axes.plot(
            combinations.index, combinations["prior_spread"], "_", color=GREY, ms=8, label="prior"
        )
    axes.set(xlabel="combination", ylabel="standard deviation of its logarithm", yscale="log")
    axes.locator_params("x", integer=True)
    plain_log_ticks(axes.yaxis)

"""The figures of a fit to tracks, and of conditions that are fitted together."""

from itertools import cycle
from textwrap import wrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tugcore.render import style
from tugcore.render.frames import Frames, in_words
from tugcore.render.style import BLUE, GREY, INK, PAGE, PALE, letter, literal, plain_log_ticks
from tugcore.targets.fits.draw import draw_intervals, draw_scan
from tugcore.targets.fits.settings import Report

_MODELS = {
    "tug-of-war": (BLUE, "-"),
    "three states": (style.ORANGE, "--"),
    "diffusion": (style.GREEN, ":"),
}
_CONDITIONS = (BLUE, style.ORANGE, style.GREEN, style.VERMILION, style.SKY, style.PURPLE)


def plot_track_fit(report: Report, fit: Frames, parameters: pd.DataFrame) -> Figure:
    free, lags, scan = (
        parameters.query("status != 'fixed'"),
        fit["distributions"].groupby("lag"),
        fit["scan"],
    )
    heights = [2.2, max(0.2 * len(free) + 1.1, 2.1)]
    figure = Figure(figsize=(PAGE, sum(heights) + 0.4))
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=heights)[:, 0]
    above = top.subplots(1, len(lags), squeeze=False)[0]
    for axes, (lag, rows) in zip(above, lags, strict=True):
        edges = [*rows["left"], rows["right"].iloc[-1]]
        axes.stairs(rows["data"], edges, fill=True, fc=PALE, ec=GREY, lw=0.4, label="tracks")
        for model, (colour, dashes) in _MODELS.items():
            axes.plot(_centres(rows), rows[model], dashes, color=colour, label=model)
        _as_density(axes, rows["data"], lag)
    above[0].set_ylabel("density (1/µm)")
    top.legend(*above[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    below = bottom.subplots(1, 2 + (len(scan) > 1), width_ratios=[2, 1.2, 1][: 2 + (len(scan) > 1)])
    draw_intervals(below[0], free, report["bounds"])
    bottom.legend(*below[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    names, models = (
        [name.replace(" ", "\n").replace("-war", "-\nwar") for name in _MODELS],
        fit["models"],
    )
    below[1].bar(names, models["chi_square"], color=[colour for colour, _ in _MODELS.values()])
    below[1].plot(names, models["freedom"], "_", color=INK, ms=18, mew=1.5)
    below[1].set(
        ylabel="χ²; the line is its freedom", yscale="log", ylim=(models["freedom"].min() / 3, None)
    )
    plain_log_ticks(below[1].yaxis)
    if len(scan) > 1:
        draw_scan(below[2], scan)
    letter([*above, *below])
    figure.suptitle(f"{literal(report['title'])}\n{fit['said']['text'][0]}", size="medium")
    return figure


def _centres(rows: pd.DataFrame) -> pd.Series:
    return (rows["left"] + rows["right"]) / 2


def _as_density(axes: Axes, data: pd.Series, lag: float) -> None:
    axes.set(xlabel="displacement (µm)", title=f"{lag:.3g} s", yscale="log")
    axes.set_ylim(data.max() / 2000, 2 * data.max())
    axes.yaxis.set_major_formatter("{x:g}")


def plot_joint_fit(report: Report, fit: Frames, table: pd.DataFrame) -> Figure:
    colours = dict(zip(fit["scores"]["condition"], cycle(_CONDITIONS)))
    compared, ratios, ranking = (
        fit["comparison"],
        table[table["ratio"].notna()],
        fit.get("which_changed"),
    )
    room = 0.12 + 0.05 * len(colours)
    rows = max(
        compared["quantity"].nunique() if "quantity" in compared else 0,
        table["parameter"].nunique(),
    )
    lower = max(
        room * ratios["parameter"].nunique(), 0.25 * len(ranking) if ranking is not None else 0
    )
    heights = [max(room * rows, 1.3) + 0.8, max(lower, 0.6) + 0.8]
    figure = Figure(figsize=(PAGE + 0.6, sum(heights) + 0.6))
    (data, values), (over, changed) = figure.subplots(2, 2, height_ratios=heights)
    (_measurements if "quantity" in compared else _displacements)(data, compared, colours)
    _ranges(values, table, "", colours)
    values.set_xlabel("value, in each row's unit")
    if len(ratios):
        _ranges(over, ratios, "ratio_", colours)
        over.axvline(1, color=INK, lw=0.5)
    over.set(xlabel=f"ratio to {literal(report['reference'])}", visible=bool(len(ratios)))
    changed.set_visible(ranking is not None)
    if ranking is not None:
        _candidates(changed, ranking)
    letter([data, values, over, changed])
    keys = [
        Line2D([], [], color=c, marker="o", label=literal(n))
        for n, c in {**colours, "shared": INK}.items()
    ]
    figure.legend(
        handles=keys[: len(colours) + (table["condition"] == "").any()],
        loc="outside lower center",
        ncols=5,
    )
    said = [line for text in fit["said"]["text"] for line in wrap(text[0].upper() + text[1:], 110)]
    figure.set_figheight(figure.get_figheight() + 0.14 * len(said))
    figure.suptitle(literal("\n".join([f"Joint fit: {report['title']}", *said])), size="medium")
    return figure


def _places(
    axes: Axes, names: pd.Series, conditions: pd.Series, order: list[str], with_unit: bool
) -> pd.Series:
    """A row for each name, and within it a place for each condition."""
    rows = list(dict.fromkeys(names))
    axes.set_yticks(range(len(rows)), [in_words(name, with_unit) for name in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    for row in range(0, len(rows), 2):
        axes.axhspan(row - 0.5, row + 0.5, fc="#F3F3F3", zorder=0)
    within = {name: 0.8 * ((k + 0.5) / len(order) - 0.5) for k, name in enumerate(order)}
    return names.map(rows.index) + conditions.map(within).fillna(0)


def _measurements(axes: Axes, compared: pd.DataFrame, colours: dict[str, str]) -> None:
    places = _places(axes, compared["quantity"], compared["condition"], list(colours), False)
    misses = (compared["model"] - compared["measured"]) / compared["error"]
    axes.scatter(misses, places, 10, compared["condition"].map(colours).tolist())
    axes.axvline(0, color=INK, lw=0.5)
    axes.set_xlabel("model − measured, in errors")


def _displacements(axes: Axes, compared: pd.DataFrame, colours: dict[str, str]) -> None:
    lags = np.unique(compared["lag"])
    shown = compared[compared["lag"] == (lag := lags[len(lags) // 2])]
    for condition, rows in shown.groupby("condition"):
        axes.plot(_centres(rows), rows["data"], ".", color=colours[condition], ms=3)
        axes.plot(_centres(rows), rows["tug-of-war"], color=colours[condition], lw=0.8)
    _as_density(axes, shown["data"], lag)
    axes.set_ylabel("density (1/µm); dots are tracks")


def _ranges(axes: Axes, table: pd.DataFrame, prefix: str, colours: dict[str, str]) -> None:
    places = _places(axes, table["parameter"], table["condition"], list(colours), not prefix)
    shades = table["condition"].map(colours).fillna(INK)
    axes.hlines(places, table[f"{prefix}low"], table[f"{prefix}high"], shades.tolist(), lw=1)
    axes.scatter(table["ratio" if prefix else "value"], places, 10, shades.tolist())
    for end, marker in (("low", "<"), ("high", ">")):
        is_open = table[f"{prefix}{end}_at_bound"].astype(bool)
        axes.scatter(
            table[prefix + end][is_open],
            places[is_open],
            10,
            shades[is_open].tolist(),
            marker=marker,
        )
    if table[f"{prefix}low"].min() > 0:
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis)


def _candidates(axes: Axes, ranking: pd.DataFrame) -> None:
    names = [in_words(name, False) for name in ranking["differs"]]
    colours = np.where(ranking["status"] == "ruled out", PALE, style.SKY).tolist()
    axes.barh(names, ranking["above_best"], color=colours)
    for row, status in enumerate(ranking["status"]):
        axes.text(
            0.03, row, status, transform=axes.get_yaxis_transform(), va="center", size="small"
        )
    axes.set_xscale("symlog", linthresh=10)
    axes.set(
        xlabel="χ² + 2 × parameters, above the best",
        xlim=(0, max(1.2 * ranking["above_best"].max(), 10)),
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()

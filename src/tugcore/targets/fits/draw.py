"""One fit: measurement against model, convergence, intervals, and any scan of motor numbers."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from tugcore.render.frames import Frames, in_words
from tugcore.render.style import (
    BLUE,
    GREY,
    INK,
    PAGE,
    PALE,
    VERMILION,
    letter,
    literal,
    plain_log_ticks,
)
from tugcore.targets.fits.settings import FitFigure


def plot_fit(
    settings: FitFigure,
    compared: pd.DataFrame,
    choice: Frames,
    parameters: pd.DataFrame,
    scan: pd.DataFrame,
) -> Figure:
    fit = settings["fit"]
    free = parameters[parameters["status"] != "fixed"]
    heights = [max(0.2 * len(compared) + 0.9, 2.2), max(0.2 * len(free) + 1.1, 1.9)]
    figure = Figure(figsize=(PAGE, sum(heights) + 0.3))
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=heights)[:, 0]
    panels = list(top.subplots(1, 2))
    panels += (
        list(bottom.subplots(1, 2, width_ratios=[2, 1])) if len(scan) > 1 else [bottom.subplots()]
    )
    _measurements(panels[0], compared)
    _convergence(panels[1], choice, fit["paper_distance"])
    draw_intervals(panels[2], free, fit["problem"]["bounds"])
    bottom.legend(*panels[2].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    if len(scan) > 1:
        draw_scan(panels[3], scan)
    letter(panels)
    figure.suptitle(f"Fit to {settings['label'] or literal(fit['title'])}")
    return figure


def _measurements(axes: Axes, compared: pd.DataFrame) -> None:
    axes.use_sticky_edges = False  # before any call that fixes the limits
    rows, size = np.arange(len(compared)), compared["measured"].abs() / 100
    axes.barh(rows, 2 * compared["error"] / size, 0.7, -compared["error"] / size, fc=PALE)
    deviation = (compared["model"] - compared["measured"]) / size
    axes.errorbar(deviation, rows, xerr=compared["stderr"] / size, fmt="o", color=BLUE)
    for row in rows[deviation.isna()]:
        axes.text(0, row, "no samples", ha="center", va="center", size="small", color=VERMILION)
    axes.axvline(0, color=INK, lw=0.5)
    labels = [
        f"{in_words(r.quantity, False)}: {r.measured:.3g} {r.unit}" for r in compared.itertuples()
    ]
    axes.set_yticks(rows, labels)
    axes.invert_yaxis()
    axes.set_xlabel("model − measured (%)\ngrey: measurement error")


def _convergence(axes: Axes, choice: Frames, paper_distance: float | None) -> None:
    others = "others"
    for number, trace in choice["traces"].groupby("search"):
        best = choice["starts"].at[number, "best"]
        label, others = ("best start", others) if best else (others, "_")
        colour, order = (BLUE, 3) if best else (GREY, 2)
        # A longer simulation judges afresh, so each stage keeps its own best.
        distance = trace["distance"].clip(lower=1e-12).groupby(trace["stage"]).cummin()
        axes.step(trace["events"], distance, where="post", color=colour, label=label, zorder=order)
    if paper_distance:
        axes.axhline(paper_distance, color=VERMILION, ls="--", lw=0.8, label="paper")
    axes.set(xlabel="events simulated", ylabel="best distance so far", xscale="log", yscale="log")
    axes.xaxis.set_minor_formatter(NullFormatter())
    plain_log_ticks(axes.yaxis)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, handlelength=1.2)


def draw_intervals(axes: Axes, free: pd.DataFrame, bounds: Mapping[str, Sequence[float]]) -> None:
    rows, limits = np.arange(len(free)), np.array([bounds[name] for name in free["parameter"]])
    axes.hlines(rows, *limits.T, color=PALE, lw=6, label="bounds")
    axes.hlines(rows, free["low"], free["high"], color=BLUE, lw=2, label="interval")
    axes.plot(free["value"], rows, "o", color=BLUE, mec="white", mew=0.5, ms=6, label="fit")
    label = "reaches a bound"
    for end, marker in (("low", "<"), ("high", ">")):
        if (open_end := free[f"{end}_at_bound"].astype(bool)).any():
            axes.plot(free[end][open_end], rows[open_end], marker, color=INK, label=label)
            label = "_"
    if free["published"].notna().any():
        axes.plot(free["published"], rows, "x", color=VERMILION, ms=5, mew=1.2, label="published")
    axes.set_yticks(rows, [in_words(name) for name in free["parameter"]])
    if limits.min() > 0:
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis)
    axes.set(xlabel="value, in each row's unit", ylim=(len(free) - 0.5, -0.5))


def draw_scan(axes: Axes, scan: pd.DataFrame) -> None:
    labels = [f"{row.n_plus}, {row.n_minus}" for row in scan.itertuples()]
    axes.plot(labels, scan["chi_square"].clip(lower=1e-6), "o", color=BLUE)
    axes.set(xlabel="motors $N_+$, $N_-$", ylabel="χ²", yscale="log", xmargin=0.15)
    plain_log_ticks(axes.yaxis)
    axes.tick_params("x", rotation=90 if len(scan) > 5 else 0)

"""Figures that the paper lacks: reversal times, and cargo under load."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tugcore.figures.diagrams import motility_legend
from tugcore.figures.style import (
    BLUE,
    COLUMN,
    CONDITION_LABELS,
    GREY,
    INK,
    MOTILITY_COLOURS,
    literal,
)
from tugcore.tables.frames import Results

_TITLES = {**CONDITION_LABELS, "fig3b": "4 against 4 kinesins"}


def plot_reversals(curve: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(COLUMN, 2.8))
    axes = figure.subplots()
    axes.semilogy(curve["n_both"], curve["reversal_time"], "o-", color=BLUE)
    axes.axhline(3.156e7, color=GREY, lw=0.6, ls="--")
    axes.text(
        1,
        3.156e7,
        "one year",
        transform=axes.get_yaxis_transform(),
        ha="right",
        va="bottom",
        color=GREY,
    )
    axes.set(xlabel="kinesins a side", ylabel="mean time between reversals (s)", xlim=(0, None))
    return figure


def plot_force_velocity(curves: Results) -> Figure:
    figure = Figure(figsize=(max(3.5 * len(curves), 4.5), 4.2))
    grid = figure.subplots(3, len(curves), sharex="col", height_ratios=[5, 2.2, 0.6], squeeze=False)
    for (velocity, attached, states), (name, result) in zip(grid.T, curves.items(), strict=True):
        curve = result["curve"]
        force = curve["external_force"].to_numpy()
        while_attached = curve["attachment_distance"] / curve["attachment_time"]
        velocity.plot(force, while_attached, color=BLUE, label="while attached")
        velocity.plot(force, curve["mean_velocity"], "--", color=INK, lw=0.8, label="over all time")
        velocity.axhline(0, color=GREY, lw=0.4)
        velocity.set(ylabel="mean velocity (µm/s)", title=_TITLES.get(name, literal(name)))
        velocity.legend(loc="upper right")
        attached.semilogy(force, curve["attachment_time"], color=BLUE)
        attached.set_ylabel("time\nattached (s)")
        edges = np.concatenate([force[:1], (force[1:] + force[:-1]) / 2, force[-1:]])
        for _, run in curve.groupby((curve["motility"] != curve["motility"].shift()).cumsum()):
            colour = MOTILITY_COLOURS[run["motility"].iloc[0]]
            states.axvspan(edges[run.index[0]], edges[run.index[-1] + 1], fc=colour, lw=0)
        states.set(xlabel="external force towards the minus end (pN)", ylabel="state", yticks=[])
        states.set_xmargin(0)
    figure.align_ylabels()
    motility_legend(
        figure, [state for result in curves.values() for state in result["curve"]["motility"]]
    )
    return figure

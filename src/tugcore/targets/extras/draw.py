"""Figures that the paper lacks: reversal times, cargo under load, and catch bonds."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tugcore.plotting.frames import Results
from tugcore.plotting.style import BLUE, COLUMN, GREY, INK, MOTILITY_COLOURS, PAGE, letter, literal
from tugcore.render.diagrams import draw_diagram, motility_legend
from tugcore.targets.paper.published import CONDITION_LABELS

_TITLES = {**CONDITION_LABELS, "fig3b": "4 against 4 kinesins"}
_YEAR = 3.156e7  # s


def plot_reversals(curve: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(COLUMN, 2.8))
    axes = figure.subplots()
    axes.semilogy(curve["n_both"], curve["reversal_time"], "o-", color=BLUE)
    axes.axhline(_YEAR, color=GREY, lw=0.6, ls="--")
    edge = axes.get_yaxis_transform()
    axes.text(1, _YEAR, "one year", transform=edge, ha="right", va="bottom", color=GREY)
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
        _draw_state_strip(states, force, curve["motility"])
    figure.align_ylabels()
    motility_legend(figure, (s for result in curves.values() for s in result["curve"]["motility"]))
    return figure


def _draw_state_strip(axes: Axes, force: np.ndarray, motility: pd.Series) -> None:
    edges = np.concatenate([force[:1], (force[1:] + force[:-1]) / 2, force[-1:]])
    stretch = (motility != motility.shift()).cumsum()
    for _, states in motility.groupby(stretch):
        colour = MOTILITY_COLOURS[states.iloc[0]]
        axes.axvspan(edges[states.index[0]], edges[states.index[-1] + 1], fc=colour, lw=0)
    axes.set(xlabel="external force towards the minus end (pN)", ylabel="state", yticks=[])
    axes.set_xmargin(0)


def plot_catch_bond(diagrams: Results, laws: Results) -> Figure:
    figure = Figure(figsize=(PAGE, 2.8))
    law, *charts = figure.subplots(1, 3, width_ratios=[0.75, 1, 1])
    titles = {"wt2": "the paper's dynein", "catch_bond": "catch bond"}
    for axes, (name, title), style in zip(charts, titles.items(), ("--", "-"), strict=True):
        law.semilogy("force", "rate", style, data=laws[name]["law"], color=INK, label=title)
        draw_diagram(axes, diagrams[name], maxima=False)
        axes.set(xlabel="minus stall force (pN)", ylabel="minus binding rate (1/s)", title=title)
    span = law.get_xlim()
    law.plot(*laws["catch_bond"]["table"].to_numpy().T, "o", color=INK, ms=3)
    law.set(xlim=span, xlabel="load (pN)", ylabel="minus unbinding rate (1/s)")
    law.set_ylim(top=8 * law.get_ylim()[1])
    law.legend(loc="upper left", handlelength=1.5, borderaxespad=0, fontsize="x-small")
    letter([law, *charts])
    motility_legend(figure, (s for d in diagrams.values() for s in d["regions"]["motility"]))
    return figure

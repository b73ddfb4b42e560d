"""Motility diagrams: Figs. 6 and 7, and the one on catch bonds."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from tugcore.figures.style import (
    INK,
    MOTILITY_COLOURS,
    PAGE,
    letter,
    motility_label,
    plain_log_ticks,
)
from tugcore.model.motor import Motor
from tugcore.tables.frames import Frames

_ROOM_FOR_A_LABEL = 0.022  # of an axis


def plot_ratio_diagram(diagram: Frames, crosses: Mapping[str, Motor], symmetric: bool) -> Figure:
    figure = Figure(figsize=(5.6, 4.3))
    axes = figure.subplots()
    draw_diagram(axes, diagram, maxima=symmetric)
    for name, motor in crosses.items():
        if motor.detachment_force and motor.unbinding_rate:
            place = (
                motor.stall_force / motor.detachment_force,
                motor.unbinding_rate / motor.binding_rate,
            )
            halo = [withStroke(linewidth=2.5, foreground="white")]
            axes.plot(
                *place,
                "x",
                color=INK,
                ms=6,
                mew=1.4,
                path_effects=[withStroke(linewidth=3, foreground="white")],
                scalex=False,
                scaley=False,
            )
            axes.annotate(
                name, place, (5, 3), textcoords="offset points", weight="bold", path_effects=halo
            )
    if symmetric:
        axes.set(
            xlabel="force ratio $f = F_s/F_d$", ylabel=r"desorption constant $K = \epsilon_0/\pi_0$"
        )
    else:
        axes.set_xlabel("minus force ratio $f_- = F_{s-}/F_{d-}$")
        axes.set_ylabel(r"minus desorption constant $K_- = \epsilon_{0-}/\pi_{0-}$")
    motility_legend(figure, diagram["regions"]["motility"])
    return figure


def plot_catch_bond(
    slip: Frames, catch: Frames, table: Sequence[Sequence[float]], laws: Frames
) -> Figure:
    figure = Figure(figsize=(PAGE, 2.8))
    law, *charts = figure.subplots(1, 3, width_ratios=[0.75, 1, 1])
    for (name, curve), style in zip(laws.items(), ("--", "-"), strict=True):
        law.semilogy(curve["force"], curve["rate"], style, color=INK, label=name)
    if table:
        law.plot(*np.transpose(table), "o", color=INK, ms=3, scalex=False)
    law.set(xlabel="load (pN)", ylabel="minus unbinding rate (1/s)")
    law.set_ylim(top=8 * law.get_ylim()[1])
    law.legend(loc="upper left", handlelength=1.5, borderaxespad=0, fontsize="x-small")
    for axes, diagram, title in zip(charts, (slip, catch), laws, strict=True):
        draw_diagram(axes, diagram, maxima=False)
        axes.set(xlabel="minus stall force (pN)", ylabel="minus binding rate (1/s)", title=title)
    for axes, name in zip((law, *charts), "ABC", strict=True):
        letter(axes, name)
    figure.suptitle("Illustrative: the catch-bond rates are made up, not measured")
    motility_legend(figure, [*slip["regions"]["motility"], *catch["regions"]["motility"]])
    return figure


def draw_diagram(axes: Axes, diagram: Frames, maxima: bool) -> None:
    """Colour the motility states; with `maxima`, also outline and label where the maxima lie."""
    regions, (x, y) = diagram["regions"], diagram["axes"].itertuples()
    axes.set(yscale="log" if y.log else "linear", xlim=(x.low, x.high), ylim=(y.low, y.high))
    plain_log_ticks(axes.yaxis)
    axes.spines[:].set_visible(True)
    for table in ("states", "outlines") if maxima else ("states",):
        for number, outline in diagram[table].groupby("region"):
            rings = [
                Path(ring[["x", "y"]].to_numpy(), closed=True)
                for _, ring in outline.groupby("ring")
            ]
            colour = MOTILITY_COLOURS[number] if table == "states" else "none"
            axes.add_artist(PathPatch(Path.make_compound_path(*rings), fc=colour, ec=INK, lw=0.4))
    roomy = regions[(regions["clearance"] > _ROOM_FOR_A_LABEL) & maxima]
    for region in roomy.itertuples():
        text = region.maxima.replace(" ", "\n") if region.clearance > 0.045 else region.maxima
        axes.text(region.x, region.y, text, ha="center", va="center", size="x-small")


def motility_legend(figure: Figure, states: Iterable[str]) -> None:
    present = set(states)
    handles = [
        Patch(fc=colour, ec=INK, label=motility_label(state))
        for state, colour in MOTILITY_COLOURS.items()
        if state in present
    ]
    figure.legend(
        handles=handles, loc="outside lower center", ncols=8, handlelength=1.2, columnspacing=1.2
    )

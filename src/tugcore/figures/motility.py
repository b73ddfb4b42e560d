"""Figs. 3 and 4, and a user's cargo: probabilities, a trajectory and the velocity distribution."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tugcore.figures.style import GREY, INK, PAGE, letter, literal, motility_label
from tugcore.tables.frames import Frames


def plot_motility_states(
    portraits: Sequence[Frames], simulations: Sequence[Frames], window: float
) -> Figure:
    figure = Figure(figsize=(PAGE, 6.0))
    grid = figure.subplots(3, len(portraits), height_ratios=[1.15, 1, 1])
    for column, name, portrait, simulation in zip(
        grid.T, "ABC", portraits, simulations, strict=True
    ):
        _draw_cargo(figure, column, portrait, simulation, window)
        for row, axes in enumerate(column, start=1):
            letter(axes, f"{name}{row}")
    # One scale for the trajectories, so that "no motion" looks like it.
    limits = [limit for axes in grid[1] for limit in axes.get_ylim()]
    for axes in grid[1]:
        axes.set_ylim(min(limits), max(limits))
    return figure


def plot_cargo(name: str, portrait: Frames, simulation: Frames, window: float) -> Figure:
    figure = Figure(figsize=(PAGE, 2.4))
    _draw_cargo(figure, figure.subplots(1, 3), portrait, simulation, window)
    figure.suptitle(literal(name))
    return figure


def _draw_cargo(
    figure: Figure, panels: Sequence[Axes], portrait: Frames, simulation: Frames, window: float
) -> None:
    states, path, bins = portrait["states"], portrait["trajectory"], simulation["velocity"]
    chart, track, histogram = panels
    probability = states.pivot(index="n_minus", columns="n_plus", values="probability")
    mesh = chart.pcolormesh(
        probability.columns, probability.index, probability, cmap="Blues", vmin=0
    )
    figure.colorbar(mesh, ax=chart, label="$p(n_+, n_-)$", pad=0.02, aspect=15)
    maxima = states[states["maximum"]]
    chart.plot(maxima["n_plus"], maxima["n_minus"], "o", mfc="white", mec=INK, mew=0.7)
    chart.set(xlabel="bound plus motors $n_+$", ylabel="bound minus motors $n_-$")
    chart.set_title(motility_label(portrait["motility"]["state"][0]))
    for axis in (chart.xaxis, chart.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))

    track.plot(path["time"], path["position"], color=INK, lw=0.8)
    track.set(xlabel="time (s)", ylabel="position (µm)", xlim=(0, path["time"].iloc[-1]))

    density = bins["count"] / max(bins["count"].sum(), 1) / (bins["right"] - bins["left"])
    edges = [*bins["left"], bins["right"].iloc[-1]]
    histogram.stairs(density, edges, fill=True, fc=GREY, ec=INK, lw=0.5)
    histogram.set(xlabel=f"velocity over {window:.2g} s (µm/s)", ylabel="density (s/µm)")

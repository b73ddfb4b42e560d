"""Figs. 3, 4, 6 and 7: motility states, and their diagrams."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from tugcore.pipeline.tasks.common import stored_cargo
from tugcore.plotting.frames import Frames, Results
from tugcore.plotting.motility import draw_cargo, motility_title
from tugcore.plotting.style import INK, PAGE, letter
from tugcore.render.diagrams import draw_diagram, motility_legend


def plot_motility_states(
    names: Sequence[str], overviews: Results, simulations: Results, window: float
) -> Figure:
    figure = Figure(figsize=(PAGE, 6.2))
    grid = figure.subplots(3, len(names), height_ratios=[1.15, 1, 1])
    for column, label, name in zip(grid.T, "ABC", names, strict=True):
        draw_cargo(column, overviews[name], simulations[name], window)
        state = overviews[name]["motility"].at[0, "state"]
        title = motility_title(state, overviews[name]["states"], separator="\n")
        column[0].set_title(f"{title}\n", size="small")  # a line above the letter
        letter(column, (label + row for row in "123"))
    # One scale for the trajectories, so that "no motion" looks like it.
    limits = [limit for axes in grid[1] for limit in axes.get_ylim()]
    for axes in grid[1]:
        axes.set_ylim(min(limits), max(limits))
    return figure


def plot_ratio_diagram(diagram: Frames, crosses: Sequence[Frames], symmetric: bool) -> Figure:
    figure = Figure(figsize=(5.6, 4.3))
    axes = figure.subplots()
    draw_diagram(axes, diagram, maxima=symmetric)
    halo = [withStroke(linewidth=3, foreground="white")]
    for name, motor in zip("ABC", (stored_cargo(cross).minus for cross in crosses), strict=True):
        if motor.detachment_force and motor.unbinding_rate:
            f = motor.stall_force / motor.detachment_force
            k = motor.unbinding_rate / motor.binding_rate
            axes.plot(f, k, "x", color=INK, ms=6, mew=1.4, path_effects=halo)
            axes.annotate(
                name, (f, k), (5, 3), textcoords="offset points", weight="bold", path_effects=halo
            )
    if symmetric:
        axes.set_xlabel("force ratio $f = F_s/F_d$")
        axes.set_ylabel(r"desorption constant $K = \epsilon_0/\pi_0$")
    else:
        axes.set_xlabel("minus force ratio $f_- = F_{s-}/F_{d-}$")
        axes.set_ylabel(r"minus desorption constant $K_- = \epsilon_{0-}/\pi_{0-}$")
    motility_legend(figure, diagram["regions"]["motility"])
    return figure

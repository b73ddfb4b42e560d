"""The figure of one cargo."""

from matplotlib.figure import Figure

from tugcore.plotting.frames import Frames
from tugcore.plotting.motility import draw_cargo, motility_title
from tugcore.plotting.style import PAGE, literal


def plot_cargo(name: str, overview: Frames, simulation: Frames, window: float) -> Figure:
    figure = Figure(figsize=(PAGE, 2.4))
    draw_cargo(figure.subplots(1, 3), overview, simulation, window)
    motility = motility_title(overview["motility"].at[0, "state"], overview["states"])
    figure.suptitle(f"{literal(name)}: {motility}")
    return figure

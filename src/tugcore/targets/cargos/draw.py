"""The figure of one cargo."""

from matplotlib.figure import Figure

from tugcore.render.frames import Frames
from tugcore.render.motility import draw_cargo, motility_title
from tugcore.render.style import PAGE, literal


def plot_cargo(name: str, overview: Frames, simulation: Frames, window: float) -> Figure:
    figure = Figure(figsize=(PAGE, 2.4))
    draw_cargo(figure, figure.subplots(1, 3), overview, simulation, window)
    figure.suptitle(f"{literal(name)}: {motility_title(overview)}")
    return figure

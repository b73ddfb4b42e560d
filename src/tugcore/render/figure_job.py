"""The job of a script that draws."""

import io
from functools import cache

from matplotlib.figure import Figure

from tugcore.plotting.style import use_style
from tugcore.render.saving import mark_as_rough, save_figure
from tugcore.render.table_job import TableJob


class FigureJob(TableJob):
    def __init__(self) -> None:
        super().__init__()
        use_style(**self.description["style"])

    def save(self, figure: Figure, stem: str = "") -> None:
        """Write the outputs of this stem, or all."""
        if self.rough:
            mark_as_rough(figure)
        save_figure(figure, self.named(stem) if stem else self.outputs)


@cache
def warm_up() -> None:
    """Load what matplotlib leaves to a first figure: its backends, fonts and formula parser."""
    use_style(font_size=8, dpi=50)
    figure = Figure(figsize=(2, 2))
    figure.subplots().set_title("$n_+$")
    for kind in ("pdf", "png"):
        figure.savefig(io.BytesIO(), format=kind)
        figure.set_layout_engine("none")

"""The job of a script that draws."""

from matplotlib.figure import Figure

from tugcore.render.style import save_figure, use_style
from tugcore.render.table_job import TableJob


class FigureJob(TableJob):
    def __init__(self) -> None:
        super().__init__()
        use_style(**self.description["style"])

    def save(self, figure: Figure) -> None:
        save_figure(figure, self.outputs)

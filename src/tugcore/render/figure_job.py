"""The job of a script that draws."""

import io
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from tugcore.pipeline.page import edits_of
from tugcore.plotting.fonts import falling_back
from tugcore.plotting.panels import Panels
from tugcore.plotting.style import use_style
from tugcore.render.numbers import numbers_of
from tugcore.render.saving import save_figure, stamp
from tugcore.render.table_job import TableJob
from tugcore.render.tables import write_table


class FigureJob(TableJob):
    def __init__(self) -> None:
        super().__init__()
        style = self.description["style"]
        use_style(style["font_size"], style["dpi"], own=_settings_in(style["own"]))

    def save_panels(self, panels: Panels, stem: str = "") -> None:
        self.save(panels.figure(), stem, panels.caption())

    def save(self, figure: Figure, stem: str = "", caption: str = "") -> None:
        """Write the outputs of this stem, or all. With no caption, the script's docstring is it."""
        marks = ["ROUGH: quick run"] * self.rough + edits_of(self.description)
        if marks:
            stamp(figure, marks)
        paths = self.named(stem) if stem else self.outputs
        if caption:
            self.captions |= {path.stem: caption for path in paths if path.suffix == ".png"}
        with falling_back(figure) as said:
            save_figure(figure, paths)
        self.warnings += [text for text in said if text not in self.warnings]
        numbers = [path for path in paths if self.is_plotted(path)]
        if numbers:
            write_table(numbers, self.marked(numbers_of(figure)))


def _settings_in(style: str) -> Mapping[Any, Any]:
    """From the text of a style file. Matplotlib warns of each line that it cannot use."""
    if not style:
        return {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "figures.style")
        path.write_text(style, encoding="utf-8")
        return dict(mpl.rc_params_from_file(path, use_default_template=False))


@cache
def warm_up() -> None:
    """Load what matplotlib leaves to a first figure: its backends, fonts and formula parser."""
    use_style(font_size=8, dpi=50)
    figure = Figure(figsize=(2, 2))
    figure.subplots().set_title("$n_+$")
    for kind in ("pdf", "png"):
        figure.savefig(io.BytesIO(), format=kind)
        figure.set_layout_engine("none")

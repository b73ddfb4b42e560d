"""Writing a figure of the workflow to its files."""

import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from tugcore.cache.files import replacing
from tugcore.plotting.style import VERMILION, literal

_STAMP_MARGIN = 0.07  # inches
_POINTS_AN_INCH = 72
# Of bold text, over the font's size.
_LETTER_WIDTH = 0.64
_LINE_SPACING = 1.2
_UNDATED: dict[str, dict[str, Any]] = {
    ".pdf": {"CreationDate": None},
    ".png": {},
    ".svg": {"Date": None},
}


def save_figure(figure: Figure, paths: Iterable[Path]) -> None:
    """Write each of the paths that ends in .pdf, .png or .svg; undated, so the bytes repeat."""
    # One layout serves all formats. Made at the PNG's resolution, its text sizes serve again.
    FigureCanvasAgg(figure)
    if mpl.rcParams["savefig.dpi"] != "figure":  # a user's style may say so
        figure.set_dpi(mpl.rcParams["savefig.dpi"])
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
    # With any engine, even "none", saving draws twice. Each save would restore the style's engine.
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        for path in paths:
            if path.suffix in _UNDATED:
                with replacing(path) as partial:
                    figure.savefig(partial, format=path.suffix[1:], metadata=_UNDATED[path.suffix])


def stamp(figure: Figure, marks: Iterable[str]) -> None:
    """In a strip of its own, above the panels."""
    width, height = figure.get_size_inches()
    size = mpl.rcParams["font.size"] / _POINTS_AN_INCH
    letters = int(width / (_LETTER_WIDTH * size))
    lines = [line for mark in marks for line in textwrap.wrap(mark, letters)]
    strip = _STAMP_MARGIN + len(lines) * _LINE_SPACING * size
    figure.set_size_inches(width, height + strip)
    engine: Any = figure.get_layout_engine()
    below = height / (height + strip)
    if engine:  # a user's style may have none
        engine.set(rect=(0, 0, 1, below))
    for mark in figure.texts:
        if mark.get_horizontalalignment() == "right":
            mark.set_y(mark.get_position()[1] * below)
    text = figure.text(0.995, 1 - 0.04 / height, literal("\n".join(lines)), ha="right", va="top")
    text.set(color=VERMILION, weight="bold", in_layout=False)

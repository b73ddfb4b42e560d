"""Writing a figure of the workflow to its files."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from tugcore.cache.files import replacing
from tugcore.plotting.style import VERMILION

_STAMP_HEIGHT = 0.2  # inches


def save_figure(figure: Figure, paths: Iterable[Path]) -> None:
    """Write each of the paths that ends in .pdf or .png; undated, so the bytes repeat."""
    # One layout serves both formats. Made at the PNG's resolution, its text sizes serve again.
    FigureCanvasAgg(figure)
    figure.set_dpi(mpl.rcParams["savefig.dpi"])
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
    # With any engine, even "none", saving draws twice. Each save would restore the style's engine.
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        for path in paths:
            if path.suffix in (".pdf", ".png"):
                metadata = {"CreationDate": None} if path.suffix == ".pdf" else {}
                with replacing(path) as partial:
                    figure.savefig(partial, format=path.suffix[1:], metadata=metadata)


def mark_as_rough(figure: Figure) -> None:
    """A stamp in a strip of its own, above the panels."""
    width, height = figure.get_size_inches()
    figure.set_size_inches(width, height + _STAMP_HEIGHT)
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0, 0, 1, height / (height + _STAMP_HEIGHT)))
    stamp = figure.text(0.995, 1 - 0.04 / height, "ROUGH: quick run", ha="right", va="top")
    stamp.set(color=VERMILION, weight="bold", in_layout=False)

"""A figure as named panels, which can also be drawn one at a time, into any axes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tugcore.errors import InputError, suggest
from tugcore.plotting.style import (
    COLUMN,
    PAGE,
    VERMILION,
    ResultFigure,
    in_our_style,
    letter,
    literal,
)

Draw = Callable[[Axes], object]

_ROW_HEIGHT = 2.0  # inches
_LINE_HEIGHT = 0.2  # of the title, and of each line of the legend
_KEYS_A_LINE = 4


class Row(NamedTuple):
    panels: Mapping[str, Draw]
    height: float = _ROW_HEIGHT
    widths: Sequence[float] = ()  # relative; any more than there are panels leave a gap


@dataclass(frozen=True)
class Panels:
    """Rows of panels, from the top.

    Attributes:
        keys: of a legend below them all.
        mark: a few words that must stay with the picture, such as "poor fit".
    """

    rows: Sequence[Row]
    title: str = ""
    keys: Sequence[Artist] = ()
    mark: str = ""
    width: float = PAGE

    def by_name(self) -> dict[str, Draw]:
        return {name: draw for row in self.rows for name, draw in row.panels.items()}

    def figure(self) -> Figure:
        rows = [row for row in self.rows if row.panels]
        heights = [row.height for row in rows]
        keys_a_line = max(round(_KEYS_A_LINE * self.width / PAGE), 1)
        lines = bool(self.title or self.mark) + -(-len(self.keys) // keys_a_line)
        figure = ResultFigure(figsize=(self.width, sum(heights) + _LINE_HEIGHT * lines))
        grid = figure.add_gridspec(len(rows), height_ratios=heights)
        made = []
        for place, row in enumerate(rows):
            widths = row.widths or [1] * len(row.panels)
            columns = grid[place].subgridspec(1, len(widths), width_ratios=widths)
            for column, draw in enumerate(row.panels.values()):
                made.append(figure.add_subplot(columns[column]))
                draw(made[-1])
        if len(made) > 1:
            letter(made)
        if self.title or self.mark:
            figure.suptitle(literal(self.title) or " ", size="medium")
        if self.mark:
            figure.text(0.995, 0.995, self.mark, color=VERMILION, ha="right", va="top")
        if self.keys:
            figure.legend(handles=list(self.keys), loc="outside lower center", ncols=keys_a_line)
        return figure

    def only(self, name: str) -> "Panels":
        height = next(row.height for row in self.rows if name in row.panels)
        row = Row({name: self.by_name()[name]}, max(height, _ROW_HEIGHT))
        return Panels([row], mark=self.mark, width=COLUMN)


def rows_of(panels: Mapping[str, Draw], columns: int, height: float = _ROW_HEIGHT) -> list[Row]:
    """So many in each row, all of one width."""
    pairs = list(panels.items())
    widths = [1] * min(columns, len(pairs))
    firsts = range(0, len(pairs), columns)
    return [Row(dict(pairs[first : first + columns]), height, widths) for first in firsts]


def drawn(panels: Panels, ax: Any, panel: str | None) -> Figure:
    """For a result's `plot`: a new figure, or else the one that holds the user's axes."""
    draws = panels.by_name()
    if panel is not None and panel not in draws:
        raise InputError(f"unknown panel {panel!r}; {suggest(str(panel), list(draws))}")
    if ax is None:
        return in_our_style((panels if panel is None else panels.only(panel)).figure)
    own = np.ravel(np.asarray(ax, dtype=object)).tolist()
    if not own or not all(isinstance(axes, Axes) for axes in own):
        raise InputError(f"ax must be matplotlib axes or a list of them, not {type(ax).__name__}")
    chosen = list(draws.values()) if panel is None else [draws[panel]]
    for axes, draw in zip(own, chosen, strict=False):
        draw(axes)
    if panels.mark:
        own[0].set_title(panels.mark, loc="right", color=VERMILION)
    return cast(Figure, own[0].figure)

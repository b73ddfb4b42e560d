"""A figure as named panels, which can also be drawn one at a time, into any axes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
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
    letter_at,
)

Draw = Callable[[Axes], object]

_ROW_HEIGHT = 2.0  # inches
_LINE_HEIGHT = 0.2  # of the title, and of each line of the legend
_KEYS_A_LINE = 5


class Row(NamedTuple):
    panels: Mapping[str, Draw]
    height: float = _ROW_HEIGHT
    widths: Sequence[float] = ()  # relative; any more than there are panels leave a gap


@dataclass(frozen=True)
class Panels:
    """Rows of panels, from the top.

    Attributes:
        title: it may hold mathematics.
        captions: by panel, a sentence on what it shows. It holds none of the user's text.
        note: what the caption says of the whole figure, last.
        keys: of a legend below them all, which also has whatever is labelled in the panels.
        mark: a few words that must stay with the picture, such as "poor fit".
        are_aligned: whether the rows, which must be alike, have their panels just below each other.
    """

    rows: Sequence[Row]
    title: str = ""
    captions: Mapping[str, str] = field(default_factory=dict)
    note: str = ""
    keys: Sequence[Artist] = ()
    mark: str = ""
    width: float = PAGE
    are_aligned: bool = False

    def by_name(self) -> dict[str, Draw]:
        return {name: draw for row in self.rows for name, draw in row.panels.items()}

    def caption(self) -> str:
        """Panels that show the same thing share a sentence."""
        names = list(self.by_name())
        places: dict[str, list[int]] = {}
        for place, name in enumerate(names):
            places.setdefault(self.captions[name], []).append(place)
        said = list(places)
        if len(names) > 1:  # a lone panel has no letter
            said = [f"({_lettered(own)}) {text}" for text, own in places.items()]
        return " ".join([*said, self.note]).strip()

    def figure(self) -> Figure:
        rows = [row for row in self.rows if row.panels]
        figure = ResultFigure()
        made = (_in_one_grid if self.are_aligned else _row_by_row)(figure, rows)
        for axes, draw in zip(made, self.by_name().values(), strict=True):
            draw(axes)
        if len(made) > 1:
            letter(made)
        keys = [*_labelled_in(made), *self.keys]
        keys_a_line = max(round(_KEYS_A_LINE * self.width / PAGE), 1)
        lines = bool(self.title or self.mark) + math.ceil(len(keys) / keys_a_line)
        figure.set_size_inches(self.width, sum(row.height for row in rows) + _LINE_HEIGHT * lines)
        if self.title or self.mark:
            figure.suptitle(self.title or " ", size="medium")
        if self.mark:
            figure.text(0.995, 0.995, self.mark, color=VERMILION, ha="right", va="top")
        if keys:
            figure.legend(handles=keys, loc="outside lower center", ncols=keys_a_line)
        return figure

    def only(self, name: str) -> "Panels":
        height = next(row.height for row in self.rows if name in row.panels)
        row = Row({name: self.by_name()[name]}, max(height, _ROW_HEIGHT))
        return Panels([row], keys=self.keys, mark=self.mark, width=COLUMN)


def _lettered(places: list[int]) -> str:
    """Such as "A–D, G"."""
    after_gaps = np.flatnonzero(np.diff(places) > 1) + 1
    named = []
    for span in np.split(places, after_gaps):
        first, last = letter_at(span[0]), letter_at(span[-1])
        named.append(first if first == last else f"{first}–{last}")
    return ", ".join(named)


def _row_by_row(figure: Figure, rows: Sequence[Row]) -> list[Axes]:
    heights = [row.height for row in rows]
    parts = figure.subfigures(len(rows), squeeze=False, height_ratios=heights)[:, 0]
    made = []
    for part, row in zip(parts, rows, strict=True):
        widths = row.widths or [1] * len(row.panels)
        grid = part.add_gridspec(1, len(widths), width_ratios=widths)
        made += [part.add_subplot(grid[column]) for column in range(len(row.panels))]
    return made


def _in_one_grid(figure: Figure, rows: Sequence[Row]) -> list[Axes]:
    heights = [row.height for row in rows]
    grid = figure.add_gridspec(len(rows), len(rows[0].panels), height_ratios=heights)
    return [figure.add_subplot(grid[place]) for place in range(sum(len(r.panels) for r in rows))]


def _labelled_in(made: Sequence[Axes]) -> list[Artist]:
    """One for each label, from the panels that have no legend of their own."""
    by_label: dict[str, Artist] = {}
    for axes in made:
        if not axes.get_legend():
            handles, labels = axes.get_legend_handles_labels()
            by_label |= zip(labels, handles, strict=True)
    return list(by_label.values())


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
        if _labelled_in([axes]):
            axes.legend()
    if panels.mark:
        own[0].set_title(panels.mark, loc="right", color=VERMILION)
    return cast(Figure, own[0].get_figure(root=True))

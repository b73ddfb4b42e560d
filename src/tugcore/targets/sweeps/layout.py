"""Which axis of a sweep goes where in its picture: along x or y, into curves, or into facets."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.inputs.columns import NAME
from tugcore.plotting.frames import in_words
from tugcore.targets.sweeps.grid import Grid
from tugcore.targets.sweeps.settings import SweepSettings

FEW = 6  # values of an axis that can be told apart as curves, and facets in a row
LINES = "lines"
MAP = "map"
DOTS = "dots"
_MOST_NAMES = 24  # along an axis


class Facet(NamedTuple):
    title: str
    rows: pd.DataFrame
    shown: list[str]  # the one or two axes that vary in it


class Layout(NamedTuple):
    kind: str
    facets: list[Facet]
    family: list[str]  # the axes that tell curves apart
    note: str = ""  # if some points are left out


def layout_of(table: pd.DataFrame, spec: SweepSettings) -> Layout:
    grid = Grid(spec)
    choices = spec["choices"]
    if grid.combine == "one_at_a_time":
        facets = [Facet("", table[table["varied"] == name], [name]) for name in grid.axes]
        return Layout(LINES, facets, choices)
    counts = {name: table[name].nunique() for name in grid.axes}
    numbers = [name for name in grid.axes if counts[name] > 1]
    if spec["plot"] == MAP and len(numbers) < 2:
        numbers = list(grid.axes)
    if spec["plot"] == "auto" and 0 < len(spec["names"]) <= _MOST_NAMES:
        return Layout(DOTS, [Facet("", table, [NAME])], choices)
    if choices and not numbers:
        return Layout(DOTS, [Facet("", table, choices[:1])], choices[1:])
    numbers = numbers or list(grid.axes)[:1]
    is_scattered = math.prod(counts.values()) > 2 * grid.size  # they fill under half of a grid
    if spec["plot"] == "auto" and is_scattered:
        return Layout(DOTS, [Facet("", table, [name]) for name in numbers], choices)

    long = [name for name in numbers if counts[name] > FEW]
    if spec["plot"] == MAP or (spec["plot"] == "auto" and len(long) > 1):
        shown = long[:2] if len(long) > 1 else numbers[:2]
        further = [name for name in numbers if name not in shown]
        facets, note = _facets(table, grid, shown, choices, further)
        return Layout(MAP, facets, family=[], note=note)
    x = max(numbers, key=counts.__getitem__)
    return _lines(table, grid, x, choices, [name for name in numbers if name != x])


def label_of(names: Sequence[str], values: Sequence[object], separator: str = ", ") -> str:
    """Of a curve or a facet."""
    parts = [
        value if isinstance(value, str) else f"{in_words(name)} = {value:.4g}"
        for name, value in zip(names, values, strict=True)
    ]
    return separator.join(parts)


def _lines(
    table: pd.DataFrame, grid: Grid, x: str, choices: list[str], others: list[str]
) -> Layout:
    """The choices share a panel, and so do further axes while the curves stay few."""
    family = list(choices)
    while others and (not family or len(table[[*family, others[0]]].drop_duplicates()) <= FEW):
        family.append(others.pop(0))
    notes = []
    if family and not choices:
        values = table[family].drop_duplicates().sort_values(family)
        chosen = _spread_out(values, grid)
        table = table.merge(chosen)
        if len(chosen) < len(values):
            notes.append(f"{len(chosen)} of {len(values)} curves")
    facets, note = _facets(table, grid, [x], choices=[], further=others)
    return Layout(LINES, facets, family, ", ".join(filter(None, [*notes, note])))


def _facets(
    table: pd.DataFrame, grid: Grid, shown: list[str], choices: list[str], further: list[str]
) -> tuple[list[Facet], str]:
    """With a note, if some values of the further axes are left out."""
    note = ""
    if further:
        values = table[further].drop_duplicates().sort_values(further)
        chosen = _spread_out(values, grid)
        table = chosen.merge(table)
        if len(chosen) < len(values):
            note = f"{len(chosen)} of {len(values)} facets"
    names = [*choices, *further]
    if not names:
        return [Facet("", table, shown)], note
    groups = table.groupby(names, sort=False)
    return [Facet(label_of(names, key, "\n"), rows, shown) for key, rows in groups], note


def _spread_out(values: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """Evenly spaced rows, among which is the nearest to the base cargo's."""
    base = [grid.base_value(name) for name in values]
    places = np.unique(np.linspace(0, len(values) - 1, FEW).round().astype(int))
    nearest = np.argmin((((values - base) / values.std()) ** 2).sum(axis=1))
    places[np.argmin(np.abs(places - nearest))] = nearest
    return values.iloc[places]

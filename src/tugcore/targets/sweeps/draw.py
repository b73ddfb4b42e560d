"""The picture of a sweep: lines for one axis, heat maps for two, and facets for more.

Scattered points are drawn against each axis in turn.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tugcore.model.quantities import bracketed
from tugcore.plotting.frames import in_words
from tugcore.plotting.style import (
    BLUE,
    MOTILITY_COLOURS,
    literal,
    motility_label,
    plain_log_ticks,
    say_empty,
)
from tugcore.render.diagrams import motility_legend
from tugcore.targets.sweeps.grid import Grid
from tugcore.targets.sweeps.settings import SweepSettings

MAX_FACETS = 6
MAX_CELLS = 400  # along each axis of a heat map
_STATES = list(MOTILITY_COLOURS)
_MAX_PANELS_ACROSS = 4
_MAX_DISTRIBUTION_PANELS = 12
_MOST_MARKED_POINTS = 60  # on a line
_MOST_VECTOR_POINTS = 5000  # more would make a PDF slow
_LOG_SCALE_FROM = 100  # the ratio of the largest value to the smallest
# The width and the height of a panel, in inches.
_LINE_PANEL = (2.1, 1.7)
_MAP_PANEL = (3.0, 2.3)


class _Facet(NamedTuple):
    title: str
    rows: pd.DataFrame
    shown: list[str]  # the one or two axes that vary in it


def plot_sweep(name: str, table: pd.DataFrame, spec: SweepSettings) -> Figure:
    logs = {axis["name"] for axis in spec["axes"] if axis.get("scale") == "log"}
    quantities = plotted_quantities(table.columns, spec)
    if "motility" in table:
        codes = {bracketed(state): code for code, state in enumerate(_STATES)}
        table = table.assign(motility=table["motility"].astype(object).map(codes).astype(float))
    names = [axis["name"] for axis in spec["axes"]]
    is_scattered = spec["combine"] == "table" and _is_scattered(table[names])
    facets, note = _facets(table, Grid(spec), is_scattered)
    two_axes = len(facets[0].shown) > 1
    if two_axes and spec["combine"] == "grid":
        facets = [facet._replace(rows=_thinned(facet.rows, facet.shown)) for facet in facets]

    figure, panels = _empty_panels(len(quantities), len(facets), two_axes)
    for quantity in quantities:
        norm = _norm(table[quantity])
        for title, rows, shown in facets:
            axes = panels.pop(0)
            if rows[quantity].isna().all():
                say_empty(axes, "no values")
            elif two_axes:
                _heat_map(figure, axes, rows, shown, quantity, norm)
            elif is_scattered:
                _dots(axes, rows, shown[0], quantity)
            else:
                _line(axes, rows.sort_values(shown[0]), shown[0], quantity)
            _label(axes, shown, logs, quantity, title)
    for unused in panels:
        unused.remove()
    if "motility" in quantities and two_axes and table["motility"].notna().any():
        present = table["motility"].dropna().unique()
        motility_legend(figure, [_STATES[int(code)] for code in present])
    figure.suptitle(literal(f"{name} ({note})" if note else name))
    return figure


def plotted_quantities(columns: Sequence[str], spec: SweepSettings) -> list[str]:
    """The single numbers that were asked for, or failing that a distribution's first columns."""
    single = [name for name in spec["quantities"] if name in columns]
    of_distributions = [name for name in columns if name.startswith(("p_", "velocity_from_"))]
    return single or of_distributions[:_MAX_DISTRIBUTION_PANELS]


def _empty_panels(quantities: int, facets: int, two_axes: bool) -> tuple[Figure, list[Axes]]:
    """A row for each quantity and a column for each facet. With one facet, the quantities wrap."""
    rows_a_quantity = math.ceil(facets / MAX_FACETS)
    across = math.ceil(facets / rows_a_quantity)
    if facets == 1:
        across = min(quantities, _MAX_PANELS_ACROSS)
    down = quantities * rows_a_quantity if facets > 1 else math.ceil(quantities / across)
    width, height = _MAP_PANEL if two_axes else _LINE_PANEL
    figure = Figure(figsize=(max(width * across, 3.8), height * down + 0.7))
    one_scale = facets > 1 and not two_axes  # so that a flat curve looks flat
    grid = figure.subplots(down, across, squeeze=False, sharey="row" if one_scale else "none")
    if facets == 1:
        return figure, list(grid.ravel())
    by_quantity = grid.reshape(quantities, -1)
    return figure, [*by_quantity[:, :facets].ravel(), *by_quantity[:, facets:].ravel()]


def _is_scattered(coordinates: pd.DataFrame) -> bool:
    """Whether they fill under half of the grid that their values span."""
    return math.prod(coordinates.nunique().tolist()) > 2 * len(coordinates)


def _facets(table: pd.DataFrame, grid: Grid, is_scattered: bool) -> tuple[list[_Facet], str]:
    """With a note, if some values of the axes past the second are left out."""
    if grid.combine == "one_at_a_time":
        return [_Facet("", table[table["varied"] == name], [name]) for name in grid.axes], ""
    varying = [name for name in grid.axes if table[name].nunique() > 1] or list(grid.axes)[:1]
    if is_scattered:
        return [_Facet("", table, shown=[name]) for name in varying], ""
    if len(varying) <= 2:
        return [_Facet("", table, shown=varying)], ""
    further = varying[2:]
    values = table[further].drop_duplicates().sort_values(further)
    chosen = _spread_out(values, base=[grid.base_value(name) for name in further])
    facets = []
    for _, row in chosen.iterrows():
        title = "\n".join(f"{in_words(name)} = {value:.4g}" for name, value in row.items())
        facets.append(_Facet(title, table[(table[further] == row).all(axis=1)], shown=varying[:2]))
    is_whole = len(chosen) == len(values)
    return facets, "" if is_whole else f"{len(chosen)} of {len(values)} facets; the table has all"


def _spread_out(values: pd.DataFrame, base: Sequence[float]) -> pd.DataFrame:
    """Evenly spaced rows, among which is the nearest to the base cargo's."""
    places = np.unique(np.linspace(0, len(values) - 1, MAX_FACETS).round().astype(int))
    nearest = np.argmin((((values - base) / values.std()) ** 2).sum(axis=1))
    places[np.argmin(np.abs(places - nearest))] = nearest
    return values.iloc[places]


def _thinned(rows: pd.DataFrame, shown: list[str]) -> pd.DataFrame:
    """Every few values of an axis that has more than a panel has room for."""
    for name in shown:
        values = np.unique(rows[name])
        stride = math.ceil(len(values) / MAX_CELLS)
        rows = rows[rows[name].isin(values[::stride])]
    return rows


def _line(axes: Axes, rows: pd.DataFrame, x: str, quantity: str) -> None:
    values = rows[quantity].replace([np.inf, -np.inf], np.nan)
    if quantity == "motility":
        axes.plot(rows[x], values, ".", color=BLUE, rasterized=len(rows) > _MOST_VECTOR_POINTS)
        axes.set_yticks(range(len(_STATES)), map(motility_label, _STATES))
        return
    axes.plot(
        rows[x], values, color=BLUE, marker="." if len(rows) <= _MOST_MARKED_POINTS else "", ms=3
    )
    error = rows.get(f"{quantity}_stderr")
    if error is not None:
        axes.fill_between(rows[x], values - error, values + error, color=BLUE, alpha=0.25, lw=0)
    if isinstance(_norm(values), LogNorm):
        axes.set_yscale("log")


def _dots(axes: Axes, rows: pd.DataFrame, x: str, quantity: str) -> None:
    values = rows[quantity].replace([np.inf, -np.inf], np.nan)
    is_crowded = len(rows) > _MOST_MARKED_POINTS
    axes.scatter(rows[x], values, 3 if is_crowded else 10, BLUE, alpha=0.5, lw=0, rasterized=True)
    if quantity == "motility":
        axes.set_yticks(range(len(_STATES)), map(motility_label, _STATES))
    elif isinstance(_norm(values), LogNorm):
        axes.set_yscale("log")
    if isinstance(_norm(rows[x]), LogNorm):
        axes.set_xscale("log")


def _heat_map(
    figure: Figure,
    axes: Axes,
    rows: pd.DataFrame,
    shown: list[str],
    quantity: str,
    norm: Normalize,
) -> None:
    colours: Any = sns.color_palette(
        "vlag_r" if isinstance(norm, CenteredNorm) else "mako", as_cmap=True
    )
    if quantity == "motility":
        colours = ListedColormap(list(MOTILITY_COLOURS.values()))
        norm = Normalize(-0.5, len(_STATES) - 0.5)
    x, y = shown
    grid = rows.drop_duplicates(shown).pivot(index=y, columns=x, values=quantity)
    drawn = axes.pcolormesh(
        _edges(grid.columns), _edges(grid.index), grid, cmap=colours, norm=norm, rasterized=True
    )
    if quantity != "motility":
        figure.colorbar(drawn, ax=axes, label=in_words(quantity), pad=0.02)


def _edges(centres: pd.Index) -> np.ndarray:
    """Cell edges midway between the values; geometrically if that is how they are spaced."""
    values = centres.to_numpy(float)
    if len(values) == 1:
        return values + np.array([-0.05, 0.05]) * (abs(values[0]) or 1)
    geometric = (
        values[0] > 0
        and len(values) > 2
        and np.allclose(values[1:] / values[:-1], values[1] / values[0])
    )
    scaled = np.log(values) if geometric else values
    padded = np.concatenate([2 * scaled[:1] - scaled[1:2], scaled, 2 * scaled[-1:] - scaled[-2:-1]])
    middles = (padded[1:] + padded[:-1]) / 2
    return np.exp(middles) if geometric else middles


def _norm(values: pd.Series) -> Normalize:
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    if low < 0 < high:
        return CenteredNorm(halfrange=max(-low, high))
    return LogNorm(low, high) if 0 < _LOG_SCALE_FROM * low < high else Normalize(low, high)


def _label(axes: Axes, shown: list[str], logs: set[str], quantity: str, title: str) -> None:
    for axis, set_scale, name in zip(
        (axes.xaxis, axes.yaxis), (axes.set_xscale, axes.set_yscale), shown, strict=False
    ):
        axis.set_label_text(in_words(name))
        if name in logs and axes.has_data():
            set_scale("log")
            plain_log_ticks(axis)
        elif name.startswith("n_"):
            axis.set_major_locator(MaxNLocator(integer=True))
    if len(shown) == 1:
        axes.set_ylabel(in_words(quantity))
    elif quantity == "motility" and not title:
        title = "motility state"
    axes.set_title(title, size="small")

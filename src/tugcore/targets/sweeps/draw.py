"""The picture of a sweep: families of curves, heat maps, or dots for scattered points."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection, QuadMesh
from matplotlib.colors import CenteredNorm, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from tugcore.model.camera import SIMULATED_QUANTITIES
from tugcore.model.quantities import bracketed
from tugcore.plotting.frames import in_words
from tugcore.plotting.style import (
    CYCLE,
    INK,
    MOTILITY_COLOURS,
    ResultFigure,
    literal,
    motility_label,
    plain_log_ticks,
    say_empty,
)
from tugcore.render.diagrams import motility_legend
from tugcore.targets.sweeps.columns import labels_of
from tugcore.targets.sweeps.grid import Grid, variants_of
from tugcore.targets.sweeps.layout import DOTS, FEW, LINES, MAP, Facet, label_of, layout_of
from tugcore.targets.sweeps.settings import SweepSettings
from tugcore.targets.sweeps.thresholds import crossings

MAX_CELLS = 400  # along each axis of a heat map
_STATES = list(MOTILITY_COLOURS)
_MAX_PANELS_ACROSS = 4
_MAX_DISTRIBUTION_PANELS = 12
_MOST_MARKED_POINTS = 60  # on a line
_MOST_VECTOR_POINTS = 5000  # more would make a PDF slow
_LOG_SCALE_FROM = 100  # the ratio of the largest value to the smallest
_JUMPING = set(SIMULATED_QUANTITIES) - {"net_velocity"}
_SETTING_SPEEDS = ("stall_force", "force_ratio", "velocity", "external_force", "drag", "threshold")
_JUMP_KEY = "a state crosses the camera's threshold"
_JUMP_MARK: dict[str, Any] = {"linestyle": "", "marker": "o", "ms": 5, "mfc": "none", "mew": 0.7}
_DASHES = ("-", "--", ":", "-.")
_STATE_DOT = 6  # points
_LONGEST_NAME = 30  # letters
_LETTERS_AN_INCH = 17
_LETTERS_A_KEY = 9
_KEY_HEIGHT = 0.16  # inches
# The width and the height of a panel, in inches.
_LINE_PANEL = (2.1, 1.7)
_MAP_PANEL = (3.0, 2.3)


def plot_sweep(name: str, table: pd.DataFrame, spec: SweepSettings) -> Figure:
    """`table` has all the sweep's rows, in their order."""
    table = _for_drawing(table, spec)
    logs = {axis["name"] for axis in spec["axes"] if axis.get("scale") == "log"}
    quantities = plotted_quantities(table.columns, spec)
    kind, facets, family, note = layout_of(table, spec)
    if kind == MAP and spec["combine"] == "grid":
        facets = [facet._replace(rows=_thinned(facet.rows, facet.shown)) for facet in facets]

    figure, panels = _empty_panels(len(quantities), len(facets), is_map=kind == MAP)
    has_jumps = kind == LINES and spec["combine"] != "table" and _JUMPING & set(quantities)
    curves = [_curves_of(facet, family, spec if has_jumps else None) for facet in facets]
    for quantity in quantities:
        norm = _norm(table[quantity])
        for (title, rows, shown), own_curves in zip(facets, curves, strict=True):
            axes = panels.pop(0)
            if rows[quantity].isna().all():
                say_empty(axes, "no values")
            elif kind == MAP:
                _heat_map(figure, axes, rows, shown, quantity, norm)
            else:
                for curve in own_curves:
                    (_line if kind == LINES else _dots)(axes, curve, shown[0], quantity)
                _scale(axes, rows, shown[0], quantity, is_scattered=kind == DOTS)
            _label(axes, shown, logs, quantity, literal(title))
    for unused in panels:
        unused.remove()
    if kind != MAP:
        _legend(figure, [curve for own in curves for curve in own], kind)
    elif "motility" in quantities and table["motility"].notna().any():
        present = table["motility"].dropna().unique()
        motility_legend(figure, [_STATES[int(code)] for code in present])
    figure.suptitle(literal(f"{name} ({note}; the table has all)" if note else name))
    return figure


def caption_of(figure: Figure) -> str:
    """Of a figure from `plot_sweep`. It explains only what was drawn."""
    drawn = [each for axes in figure.axes for each in axes.collections]
    keys = [text.get_text() for legend in figure.legends for text in legend.get_texts()]
    said = ["Each panel has one quantity against what was varied."]
    if any(isinstance(each, QuadMesh) for each in drawn):
        said = ["Each panel has one quantity in colour, over two of the parameters."]
    if any(isinstance(each, PolyCollection) for each in drawn):
        said.append("Bands around simulated lines are one standard error.")
    if _JUMP_KEY in keys:
        said.append(
            "A ring marks where the velocity of a state crosses the camera's threshold: its time "
            "then passes from pauses to runs at once, so the curve jumps."
        )
    return " ".join(said)


def _for_drawing(table: pd.DataFrame, spec: SweepSettings) -> pd.DataFrame:
    """With the labels as they were given, each row's variant and point, and states as numbers."""
    size = Grid(spec).size
    labels = pd.concat(pd.DataFrame(labels_of(each, np.arange(size))) for each in variants_of(spec))
    variant, point = np.divmod(np.arange(len(table)), size)
    table = table.assign(variant=variant, point=point)
    table = table.assign(**{name: column.to_numpy() for name, column in labels.items()})
    if "motility" in table:
        codes = {bracketed(state): code for code, state in enumerate(_STATES)}
        table["motility"] = table["motility"].astype(object).map(codes).astype(float)
    return table


class _Curve(NamedTuple):
    label: str
    number: int
    rows: pd.DataFrame
    jumps: np.ndarray  # the rows after which a state crosses the camera's threshold

    @property
    def style(self) -> dict[str, Any]:
        turn, colour = divmod(self.number, len(CYCLE))
        return {"color": CYCLE[colour], "linestyle": _DASHES[turn % len(_DASHES)]}


def _curves_of(facet: Facet, family: list[str], spec: SweepSettings | None) -> list[_Curve]:
    """With a spec, their jumps are found too."""
    x = facet.shown[0]
    groups = facet.rows.groupby(family, sort=False) if family else [((), facet.rows)]
    curves = []
    for number, (key, rows) in enumerate(groups):
        if len(facet.shown) == 1 and rows[x].dtype.kind in "fi":
            rows = rows.sort_values(x)
        jumps = _jumps(rows, x, spec) if spec else np.empty(0, int)
        curves.append(_Curve(label_of(family, key), number, rows, jumps))
    return curves


def _jumps(rows: pd.DataFrame, x: str, spec: SweepSettings) -> np.ndarray:
    grid = Grid(variants_of(spec)[rows["variant"].iloc[0]])
    if grid.cargo.is_elastic or not x.endswith(_SETTING_SPEEDS) or len(rows) > _MOST_VECTOR_POINTS:
        return np.empty(0, int)
    return np.flatnonzero(crossings(grid, rows["point"].to_numpy()))


def _legend(figure: Figure, curves: list[_Curve], kind: str) -> None:
    as_dots: dict[str, Any] = {"linestyle": "", "marker": "."} if kind == DOTS else {}
    keys = {
        literal(curve.label): Line2D([], [], **curve.style | as_dots)
        for curve in curves
        if curve.label
    }
    columns = max(int(figure.get_figwidth() * _LETTERS_AN_INCH / _longest(keys)), 1)
    if any(len(curve.jumps) for curve in curves):
        keys[_JUMP_KEY] = Line2D([], [], color=INK, **_JUMP_MARK)
        columns = max(columns - 1, 1)
    if keys:
        figure.legend(list(keys.values()), list(keys), loc="outside lower center", ncols=columns)
        figure.set_figheight(figure.get_figheight() + _KEY_HEIGHT * math.ceil(len(keys) / columns))


def _longest(labels: Iterable[str]) -> int:
    """In letters, with the room that a key takes."""
    return max(map(len, labels), default=0) + _LETTERS_A_KEY


def plotted_quantities(columns: Sequence[str], spec: SweepSettings) -> list[str]:
    """The single numbers that were asked for, or failing that a distribution's first columns."""
    single = [name for name in spec["quantities"] if name in columns]
    of_distributions = [name for name in columns if name.startswith(("p_", "velocity_from_"))]
    return single or of_distributions[:_MAX_DISTRIBUTION_PANELS]


def _empty_panels(quantities: int, facets: int, is_map: bool) -> tuple[Figure, list[Axes]]:
    """A row for each quantity and a column for each facet. With one facet, the quantities wrap."""
    rows_a_quantity = math.ceil(facets / FEW)
    across = math.ceil(facets / rows_a_quantity)
    if facets == 1:
        across = min(quantities, _MAX_PANELS_ACROSS)
    down = quantities * rows_a_quantity if facets > 1 else math.ceil(quantities / across)
    width, height = _MAP_PANEL if is_map else _LINE_PANEL
    figure = ResultFigure(figsize=(max(width * across, 3.8), height * down + 0.7))
    one_scale = facets > 1 and not is_map  # so that a flat curve looks flat
    grid = figure.subplots(down, across, squeeze=False, sharey="row" if one_scale else "none")
    if facets == 1:
        return figure, list(grid.ravel())
    by_quantity = grid.reshape(quantities, -1)
    return figure, [*by_quantity[:, :facets].ravel(), *by_quantity[:, facets:].ravel()]


def _thinned(rows: pd.DataFrame, shown: list[str]) -> pd.DataFrame:
    """Every few values of an axis that has more than a panel has room for."""
    for name in shown:
        values = np.unique(rows[name])
        stride = math.ceil(len(values) / MAX_CELLS)
        rows = rows[rows[name].isin(values[::stride])]
    return rows


def _line(axes: Axes, curve: _Curve, x: str, quantity: str) -> None:
    rows = curve.rows
    values = rows[quantity].replace([np.inf, -np.inf], np.nan)
    colour = curve.style["color"]
    if quantity == "motility":
        size = _STATE_DOT / math.sqrt(curve.number + 1)  # so that earlier curves show behind
        is_crowded = len(rows) > _MOST_VECTOR_POINTS
        axes.plot(rows[x], values, ".", c=colour, ms=size, label=curve.label, rasterized=is_crowded)
        return
    marker = "." if len(rows) <= _MOST_MARKED_POINTS else ""
    axes.plot(rows[x], values, marker=marker, ms=3, label=curve.label, **curve.style)
    error = rows.get(f"{quantity}_stderr")
    if error is not None:
        axes.fill_between(rows[x], values - error, values + error, color=colour, alpha=0.25, lw=0)
    if quantity in _JUMPING and len(curve.jumps):
        points = np.column_stack([rows[x], values])
        middles = (points[curve.jumps] + points[curve.jumps + 1]) / 2
        axes.plot(*middles.T, color=colour, label=_JUMP_KEY, **_JUMP_MARK)


def _dots(axes: Axes, curve: _Curve, x: str, quantity: str) -> None:
    rows = curve.rows
    values = rows[quantity].replace([np.inf, -np.inf], np.nan)
    colour = curve.style["color"]
    if rows[x].dtype.kind in "fi":
        size = 3 if len(rows) > _MOST_MARKED_POINTS else 10
        axes.scatter(
            rows[x], values, size, colour, alpha=0.5, lw=0, label=curve.label, rasterized=True
        )
        return
    places = np.arange(len(rows))
    error = rows.get(f"{quantity}_stderr")
    axes.plot(places, values, "o", color=colour, label=curve.label)
    if error is not None:
        axes.vlines(places, values - error, values + error, color=colour)
    names = [literal(textwrap.shorten(name, _LONGEST_NAME, placeholder="…")) for name in rows[x]]
    axes.set_xticks(places, names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(rows) - 0.5)


def _scale(axes: Axes, rows: pd.DataFrame, x: str, quantity: str, is_scattered: bool) -> None:
    if quantity == "motility":
        axes.set_yticks(range(len(_STATES)), map(motility_label, _STATES))
    elif isinstance(_norm(rows[quantity]), LogNorm):
        axes.set_yscale("log")
    if is_scattered and rows[x].dtype.kind in "fi" and isinstance(_norm(rows[x]), LogNorm):
        axes.set_xscale("log")


def _heat_map(
    figure: Figure,
    axes: Axes,
    rows: pd.DataFrame,
    shown: list[str],
    quantity: str,
    norm: Normalize,
) -> None:
    colours: Any = "RdBu" if isinstance(norm, CenteredNorm) else "viridis"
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
    if geometric:
        return np.exp(middles)
    if str(centres.name).startswith("n_"):
        middles[[0, -1]] = values[0] - 0.5, values[-1] + 0.5
    elif values[0] >= 0:  # a cell must not reach to values that cannot be
        middles[0] = max(middles[0], values[0] / 2)
    return middles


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

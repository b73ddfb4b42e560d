"""The figure of any fit. It has a panel for whatever the fit has, in rows from top to bottom."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import cycle
from textwrap import wrap
from typing import NamedTuple

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tugcore.errors import as_warning
from tugcore.fitting.parameters import MOTOR_NUMBERS, OF_TRACKS
from tugcore.inputs.units import unit_of
from tugcore.plotting import fit_panels as panels
from tugcore.plotting.frames import Frames, with_ratios
from tugcore.plotting.style import CYCLE, INK, PAGE, ResultFigure, letter, literal

# Heights in inches.
_LEAST_PANEL = 1.7
_AXIS_AND_TITLE = 0.75
_TEXT_LINE = 0.15
_LEGEND_LINE = 0.2
_KEYS_A_LINE = 5
_LINE_LENGTH = 105  # characters of the title
_SUSPECT_ROW = 0.15
_FEWEST_SUSPECTS = 7
_RULED_OUT_SHOWN = 2
_TITRATIONS_A_ROW = 3
_TEAMS = {"plus": "team A", "minus": "team B"}


class Panel(NamedTuple):
    draw: Callable[[Axes], None]
    height: float = _LEAST_PANEL


class Row(NamedTuple):
    panels: list[Panel]
    title: str = ""


def plot_fit(
    heading: str,
    result: Frames,
    published: Mapping[str, float] = {},
    paper_distances: Mapping[str, float] = {},
) -> Figure:
    """`heading` may hold mathematics.

    If a paper fitted the same data, `published` has its values by parameter, and `paper_distances`
    its distances by condition.
    """
    colours = dict(zip(result["scores"]["condition"], cycle(CYCLE)))
    fitted = with_ratios(result)
    fitted["published"] = fitted["parameter"].map(lambda name: published.get(name, math.nan))
    if not _is_joint(result):
        fitted["condition"] = result["about"].at[0, "reference"]
    paper_distance = sum(paper_distances.get(name, math.nan) for name in colours)
    rows = _rows(result, fitted, colours, paper_distance)
    title = [heading, *_said(result)]

    heights = [max(panel.height for panel in row.panels) for row in rows]
    figure = ResultFigure(figsize=(PAGE, sum(heights) + _TEXT_LINE * (len(title) + 1)))
    parts = figure.subfigures(len(rows), 1, squeeze=False, height_ratios=heights)[:, 0]
    drawn = []
    for part, row in zip(parts, rows, strict=True):
        row_axes = part.subplots(1, len(row.panels), squeeze=False)[0]
        for axes, panel in zip(row_axes, row.panels, strict=True):
            panel.draw(axes)
            drawn.append(axes)
        if row.title:
            row_axes[0].set_ylabel(row.title)
    letter(drawn)
    if not result["about"].at[0, "is_polar"]:
        _rename_teams(drawn)
    figure.suptitle("\n".join(title), size="medium")

    keys = _legend_keys(drawn, result, fitted, colours)
    figure.legend(handles=keys, loc="outside lower center", ncols=_KEYS_A_LINE)
    figure.set_figheight(
        figure.get_figheight() + _LEGEND_LINE * math.ceil(len(keys) / _KEYS_A_LINE)
    )
    return figure


def _is_joint(result: Frames) -> bool:
    return bool(result["about"].at[0, "by_condition"])


def _rows(
    result: Frames, fitted: pd.DataFrame, colours: panels.Colours, paper_distance: float
) -> list[Row]:
    """First the charts of each condition; then the wide panels in pairs; then the small ones."""
    wide = list(_wide_panels(result, fitted, colours))
    small = list(_small_panels(result, paper_distance))
    rows = [*_chart_rows(result), *_titration_rows(result, colours)]
    rows += [Row(wide[first : first + 2]) for first in range(0, len(wide), 2)]
    if len(wide) % 2 and len(small) <= 2:  # they fit beside the odd one
        rows[-1].panels.extend(small)
        return rows
    return [*rows, Row(small)] if small else rows


def _chart_rows(result: Frames) -> Iterator[Row]:
    """Conditions may differ in their kinds, frame rates and lags, so each has rows of its own."""
    if "charts" not in result:
        return
    is_poor = result["about"].at[0, "is_poor"]
    for (condition, y_label), charts in result["charts"].groupby(
        ["condition", "y_label"], sort=False
    ):
        row = []
        for chart in charts.itertuples():
            table = result[chart.name].iloc[chart.first : chart.stop].dropna(axis=1, how="all")
            row.append(Panel(partial(panels.draw_chart, chart=chart, table=table, is_poor=is_poor)))
        name = f"{literal(condition)}\n" if _is_joint(result) else ""
        yield Row(row, title=f"{name}{y_label}")


def _titration_rows(result: Frames, colours: panels.Colours) -> Iterator[Row]:
    if "titration" not in result:
        return
    each = [
        Panel(partial(panels.draw_titration, titration=own, colours=colours))
        for _, own in result["titration"].groupby("quantity", sort=False)
    ]
    for first in range(0, len(each), _TITRATIONS_A_ROW):
        yield Row(each[first : first + _TITRATIONS_A_ROW])


def _wide_panels(result: Frames, fitted: pd.DataFrame, colours: panels.Colours) -> Iterator[Panel]:
    """Those with a name on each row."""

    def height_for(names: pd.Series) -> float:
        row_height = 0.14 + 0.05 * len(colours)
        return max(row_height * names.nunique() + _AXIS_AND_TITLE, _LEAST_PANEL)

    if "comparison" in result:
        compared = result["comparison"].assign(unit=result["comparison"]["quantity"].map(unit_of))
        draw = partial(panels.draw_misses, compared=compared, colours=colours)
        yield Panel(draw, height_for(compared["quantity"]))

    if not result["about"].at[0, "is_useful"]:
        return  # the values of a poor fit would only mislead

    bounds = result["bounds"][result["bounds"]["has_interval"]].set_axis(fitted.index)
    # Shares and motor numbers may be zero, and diffusion is far smaller than all else.
    has_own_axis = fitted["parameter"].isin([*MOTOR_NUMBERS, *OF_TRACKS]) | (bounds["low"] <= 0)
    for _, own in fitted.groupby(fitted["parameter"].where(has_own_axis, ""), sort=False):
        draw = partial(
            panels.draw_values, fitted=own, bounds=bounds.loc[own.index], colours=colours
        )
        yield Panel(draw, height_for(own["parameter"]))

    if fitted["ratio"].notna().any():
        ratios = _ratio_rows(fitted)
        reference = result["about"].at[0, "reference"]
        draw = partial(panels.draw_ratios, ratios=ratios, reference=reference, colours=colours)
        yield Panel(draw, height_for(ratios["parameter"]))

    for condition, own in (
        result["suspects"].groupby("condition", sort=False) if "suspects" in result else ()
    ):
        shown = own.head(
            max((own["status"] == "possible").sum() + _RULED_OUT_SHOWN, _FEWEST_SUSPECTS)
        )
        draw = partial(
            panels.draw_suspects,
            suspects=shown,
            left_out=len(own) - len(shown),
            colour=colours[condition],
        )
        yield Panel(draw, max(_SUSPECT_ROW * len(shown) + _AXIS_AND_TITLE, _LEAST_PANEL))


def _small_panels(result: Frames, paper_distance: float) -> Iterator[Panel]:
    if "models" in result:
        yield Panel(partial(panels.draw_models, models=result["models"]))
    if len(result["progress"]):
        draw = partial(
            panels.draw_progress,
            progress=result["progress"],
            starts=result["starts"],
            scores=result["scores"],
            paper_distance=paper_distance,
        )
        yield Panel(draw)
    if len(result["scan"]) > 1:
        yield Panel(partial(panels.draw_scan, scan=result["scan"]))


def _ratio_rows(fitted: pd.DataFrame) -> pd.DataFrame:
    """The ratios, under the column names that the values have."""
    rows = fitted[fitted["ratio"].notna()]
    ratios = rows.filter(like="ratio_").rename(columns=lambda name: name.removeprefix("ratio_"))
    return ratios.assign(
        value=rows["ratio"], parameter=rows["parameter"], condition=rows["condition"]
    )


def _said(result: Frames) -> list[str]:
    """The conclusion and the warnings, in lines."""
    said = [*result["conclusion"]["text"], *map(as_warning, result["warnings"]["text"])]
    if not result["about"].at[0, "is_polar"]:
        said = list(map(_without_directions, said))
    return [literal(line) for text in said for line in wrap(text, _LINE_LENGTH)]


def _without_directions(text: str) -> str:
    """With unknown polarity no team is plus or minus, so they are called A and B."""
    text = re.sub(r"(?:(?<=mean[_ ])|\b)n[_ ](plus|minus)\b", r"\1 motors", text)
    text = re.sub(r"(?<![a-z])(plus|minus)[. ](?=\w)", lambda found: f"{_TEAMS[found[1]]} ", text)
    return text.replace("N_+", "N_A").replace("N_-", "N_B")


def _rename_teams(drawn: list[Axes]) -> None:
    for axes in drawn:
        axes.set_xlabel(_without_directions(axes.get_xlabel()))
        labels = [label.get_text() for label in axes.get_yticklabels()]
        renamed = list(map(_without_directions, labels))
        if renamed != labels:
            axes.set_yticks(axes.get_yticks(), renamed)


def _legend_keys(
    drawn: list[Axes], result: Frames, fitted: pd.DataFrame, colours: panels.Colours
) -> list[Artist]:
    """One key for each label in the panels, and for each condition."""
    by_label: dict[str, Artist] = {}
    for axes in drawn:
        handles, labels = axes.get_legend_handles_labels()
        by_label |= zip(labels, handles, strict=True)
    keys = list(by_label.values())

    if not (result["about"].at[0, "is_useful"] or "comparison" in result):
        return keys
    named = dict(colours) if _is_joint(result) else {"fit and interval": CYCLE[0]}
    if (fitted["condition"] == "").any():
        named["shared"] = INK
    for name, colour in named.items():
        keys.append(Line2D([], [], color=colour, marker="o", label=literal(name)))
    if fitted[["low_at_bound", "high_at_bound"]].any(axis=None):
        keys.append(Line2D([], [], color=INK, marker=">", ls="", label="reaches a bound"))
    return keys

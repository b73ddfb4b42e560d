"""The figure of any fit. It has a panel for whatever the fit has, in rows from top to bottom."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import cycle
from typing import NamedTuple

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from tugcore.plotting import fit_panels as panels
from tugcore.plotting.frames import TEAMS_RENAMED, Frames, with_ratios, without_directions
from tugcore.plotting.panels import Draw, Panels, Row
from tugcore.plotting.style import CYCLE, INK, literal
from tugcore.units import unit_of

# Heights in inches.
_LEAST_PANEL = 1.7
_AXIS_AND_TITLE = 0.75
_SUSPECT_ROW = 0.15
_FEWEST_SUSPECTS = 7
_RULED_OUT_SHOWN = 2
_TITRATIONS_A_ROW = 3

_CAPTIONS = {
    "titration": "The measurements against the number of motors, with the model's curve.",
    "measurements": "How far the model lies from each measurement, in units of its error.",
    "values": "The fitted values with their intervals, inside their pale bounds.",
    "ratios": "Each value over that of the reference condition, with its interval.",
    "suspects": "Each property as the only change, from the best. The data allow the filled ones.",
    "no suspects": "No change was detected, so no property is ranked.",
    "models": "Each kind of motion's χ². That of a good fit lies near its diamond.",
    "searches": "The best that each search had reached, against the events that it had simulated.",
    "scan": "The best χ² with each set of motor numbers. The data rule out the hollow ones.",
}


class Panel(NamedTuple):
    name: str
    draw: Draw
    caption: str
    height: float = _LEAST_PANEL


def fit_panels(
    heading: str,
    result: Frames,
    published: Mapping[str, float] = {},
    paper_distances: Mapping[str, float] = {},
) -> Panels:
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
    about = result["about"].iloc[0]

    def drawing(panel: Panel) -> Draw:
        return panel.draw if about["is_polar"] else partial(_with_teams_renamed, draw=panel.draw)

    by_row = _rows(result, fitted, colours, paper_distance)
    rows = [
        Row({panel.name: drawing(panel) for panel in row}, max(panel.height for panel in row))
        for row in by_row
    ]
    return Panels(
        rows,
        title=heading,
        captions={panel.name: panel.caption for row in by_row for panel in row},
        note="" if about["is_polar"] else TEAMS_RENAMED,
        keys=_legend_keys(result, fitted, colours),
        mark="poor fit" if about["is_poor"] else "",
    )


def _is_joint(result: Frames) -> bool:
    return bool(result["about"].at[0, "by_condition"])


def _rows(
    result: Frames, fitted: pd.DataFrame, colours: panels.Colours, paper_distance: float
) -> list[list[Panel]]:
    """First the charts of each condition; then the wide panels in pairs; then the small ones."""
    wide = list(_wide_panels(result, fitted, colours))
    small = list(_small_panels(result, paper_distance))
    rows = [*_chart_rows(result), *_titration_rows(result, colours)]
    rows += [wide[first : first + 2] for first in range(0, len(wide), 2)]
    if len(wide) % 2 and len(small) <= 2:  # they fit beside the odd one
        rows[-1].extend(small)
        return rows
    return [*rows, small] if small else rows


def _chart_rows(result: Frames) -> Iterator[list[Panel]]:
    """Conditions may differ in their kinds, frame rates and lags, so each has rows of its own."""
    if "charts" not in result:
        return
    is_poor = result["about"].at[0, "is_poor"]
    for condition, charts in result["charts"].groupby("condition", sort=False):
        owner = condition if _is_joint(result) else ""
        rows: dict[str, list[Panel]] = {}
        for chart in charts.itertuples():
            table = result[chart.name].iloc[chart.first : chart.stop].dropna(axis=1, how="all")
            row = rows.setdefault(chart.name if chart.title else "", [])
            label = f"{literal(owner)}\n{chart.y_label}".strip()
            draw = partial(
                panels.draw_chart,
                chart=chart,
                table=table,
                is_poor=is_poor,
                y_label=label if not row else "" if chart.title else chart.y_label,
            )
            name = "/".join(filter(None, [owner, chart.name, chart.title]))
            row.append(Panel(name, draw, f"{chart.subject} (grey), beside the model (solid line)."))
        yield from rows.values()


def _titration_rows(result: Frames, colours: panels.Colours) -> Iterator[list[Panel]]:
    if "titration" not in result:
        return
    each = [
        Panel(
            quantity,
            partial(panels.draw_titration, titration=own, colours=colours),
            _CAPTIONS["titration"],
        )
        for quantity, own in result["titration"].groupby("quantity", sort=False)
    ]
    for first in range(0, len(each), _TITRATIONS_A_ROW):
        yield each[first : first + _TITRATIONS_A_ROW]


def _wide_panels(result: Frames, fitted: pd.DataFrame, colours: panels.Colours) -> Iterator[Panel]:
    """Those with a name on each row."""

    def height_for(names: pd.Series) -> float:
        row_height = 0.14 + 0.05 * len(colours)
        return max(row_height * names.nunique() + _AXIS_AND_TITLE, _LEAST_PANEL)

    if "comparison" in result:
        compared = result["comparison"].assign(unit=result["comparison"]["quantity"].map(unit_of))
        draw = partial(panels.draw_misses, compared=compared, colours=colours)
        yield Panel(
            "measurements", draw, _CAPTIONS["measurements"], height_for(compared["quantity"])
        )

    if not result["about"].at[0, "is_useful"]:
        return  # the values of a poor fit would only mislead

    bounds = result["bounds"][result["bounds"]["has_interval"]].set_axis(fitted.index)
    for name, own in fitted.groupby(
        fitted["parameter"].where(bounds["has_own_axis"], ""), sort=False
    ):
        draw = partial(
            panels.draw_values, fitted=own, bounds=bounds.loc[own.index], colours=colours
        )
        yield Panel(name or "values", draw, _CAPTIONS["values"], height_for(own["parameter"]))

    if fitted["ratio"].notna().any():
        ratios = _ratio_rows(fitted)
        reference = result["about"].at[0, "reference"]
        draw = partial(panels.draw_ratios, ratios=ratios, reference=reference, colours=colours)
        yield Panel("ratios", draw, _CAPTIONS["ratios"], height_for(ratios["parameter"]))

    for condition, own in (
        result["suspects"].groupby("condition", sort=False) if "suspects" in result else ()
    ):
        if not own["is_change_detected"].all():
            draw = partial(panels.draw_no_suspects, condition=condition)
            yield Panel(f"{condition}/suspects", draw, _CAPTIONS["no suspects"])
            continue
        shown = own.head(
            max((own["status"] == "possible").sum() + _RULED_OUT_SHOWN, _FEWEST_SUSPECTS)
        )
        draw = partial(
            panels.draw_suspects,
            suspects=shown,
            left_out=len(own) - len(shown),
            colour=colours[condition],
        )
        height = max(_SUSPECT_ROW * len(shown) + _AXIS_AND_TITLE, _LEAST_PANEL)
        yield Panel(f"{condition}/suspects", draw, _CAPTIONS["suspects"], height)


def _small_panels(result: Frames, paper_distance: float) -> Iterator[Panel]:
    if "models" in result:
        yield Panel(
            "models", partial(panels.draw_models, models=result["models"]), _CAPTIONS["models"]
        )
    if len(result["progress"]):
        draw = partial(
            panels.draw_progress,
            progress=result["progress"],
            starts=result["starts"],
            scores=result["scores"],
            paper_distance=paper_distance,
        )
        yield Panel("searches", draw, _CAPTIONS["searches"])
    if len(result["scan"]) > 1:
        yield Panel("scan", partial(panels.draw_scan, scan=result["scan"]), _CAPTIONS["scan"])


def _ratio_rows(fitted: pd.DataFrame) -> pd.DataFrame:
    """The ratios, under the column names that the values have."""
    rows = fitted[fitted["ratio"].notna()]
    ratios = rows.filter(like="ratio_").rename(columns=lambda name: name.removeprefix("ratio_"))
    return ratios.assign(
        value=rows["ratio"], parameter=rows["parameter"], condition=rows["condition"]
    )


def _with_teams_renamed(axes: Axes, draw: Draw) -> None:
    draw(axes)
    axes.set_xlabel(without_directions(axes.get_xlabel()))
    labels = [label.get_text() for label in axes.get_yticklabels()]
    renamed = list(map(without_directions, labels))
    if renamed != labels:
        axes.set_yticks(axes.get_yticks(), renamed)


def _legend_keys(result: Frames, fitted: pd.DataFrame, colours: panels.Colours) -> list[Artist]:
    """One for each condition."""
    keys: list[Artist] = []
    if not (result["about"].at[0, "is_useful"] or "comparison" in result):
        return keys
    named = dict(colours) if _is_joint(result) else {"fit and interval": CYCLE[0]}
    if (fitted["condition"] == "").all() and "comparison" not in result:
        named = {}  # no value has a condition's colour
    if (fitted["condition"] == "").any():
        named["shared"] = INK
    for name, colour in named.items():
        keys.append(Line2D([], [], color=colour, marker="o", label=literal(name)))
    if fitted[["low_at_bound", "high_at_bound"]].any(axis=None):
        keys.append(Line2D([], [], color=INK, marker=">", ls="", label="reaches a bound"))
    return keys

"""The panels that the figure of a fit is made of. `colours` has one for each condition."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter

from tugcore.plotting.frames import in_words
from tugcore.plotting.style import (
    BLUE,
    GREY,
    INK,
    PALE,
    SKY,
    VERMILION,
    literal,
    plain_log_ticks,
    say_empty,
)

Colours = Mapping[str, str]
# Colours tell the conditions apart, so models differ by their dashes.
_DASHES = ("-", "--", ":", "-.")
END_MARKERS = {"low": "<", "high": ">"}
_MOTOR_LABELS = {"n_plus": "plus motors", "n_minus": "minus motors", "n_both": "motors a side"}
_STRIPE = "#F3F3F3"
_ROW_FILL = 0.8  # the share of a row that its conditions spread over
_DENSITY_RANGE = 2000  # from the peak down
_DOT_AREA = 14  # points²
_LEAST_RISE_SHOWN = 20.0  # of χ²
_LEAST_SCORE = 1e-12  # a logarithmic axis cannot show zero


def draw_misses(axes: Axes, compared: pd.DataFrame, colours: Colours) -> None:
    """How far the model lies from each measurement."""
    labels = compared["quantity"].map(lambda name: in_words(name, with_unit=False))
    if len(colours) == 1:
        labels += compared["measured"].map(": {:.3g} ".format) + compared["unit"]
    places = _rows(axes, labels, compared["condition"], colours)
    misses = (compared["model"] - compared["measured"]) / compared["error"]
    noise = compared["stderr"] / compared["error"]
    shades = compared["condition"].map(colours).tolist()
    axes.use_sticky_edges = False
    axes.axvspan(-1, 1, fc=SKY, alpha=0.2, lw=0, zorder=0.5, label="within one error")
    axes.axvline(0, color=INK, lw=0.5)
    axes.hlines(places, misses - noise, misses + noise, colors=shades, lw=1)
    axes.scatter(misses, places, s=_DOT_AREA, c=shades, zorder=3)
    for place in places[misses.isna()]:
        axes.text(0, place, "no samples", ha="center", va="center", size="small", color=VERMILION)
    axes.set_xlabel("model − measured, in errors")


def draw_chart(axes: Axes, chart: Any, table: pd.DataFrame, is_poor: bool, y_label: str) -> None:
    """A histogram or a curve of one condition's data, beside each model's. See `Chart`."""
    own_model, *rivals = table.columns[table.columns.get_loc("data") + 1 :]
    if "x" in table:
        places = table["x"]
        axes.plot(places, table["data"], "o", color=GREY, ms=2, label="data")
    else:
        edges = [*table["left"], table["right"].iloc[-1]]
        places = (table["left"] + table["right"]) / 2
        axes.stairs(table["data"], edges, fill=True, fc=PALE, ec=GREY, lw=0.4, label="data")
        if is_poor:
            model = table[own_model].clip(lower=0)
            misses = axes.stairs(table["data"], edges, baseline=model, fill=True, label="misses")
            misses.set(fc=VERMILION, alpha=0.6, lw=0)
    for name, dashes in zip((own_model, *rivals), cycle(_DASHES)):
        width = 1.1 if name == own_model else 0.7
        axes.plot(places, table[name], dashes, color=INK, lw=width, label=name)
    axes.set(xlabel=chart.x_label, ylabel=y_label, title=chart.title)
    if chart.is_logarithmic:
        peak = table["data"].max()
        axes.set(yscale="log", ylim=(peak / _DENSITY_RANGE, 2 * peak))
        axes.yaxis.set_major_formatter("{x:g}")


def draw_titration(axes: Axes, titration: pd.DataFrame, colours: Colours) -> None:
    """One quantity against the number of motors: as it was measured, and the model's curve."""
    curve = titration.groupby("motors")["model"].mean()
    axes.plot(curve.index, curve, color=INK, label="model")
    for row in titration.dropna(subset="measured").itertuples():
        axes.errorbar(row.motors, row.measured, row.error, fmt="o", color=colours[row.condition])
    first = titration.iloc[0]
    varied = _MOTOR_LABELS.get(first["varied"]) or in_words(first["varied"])
    axes.set(xlabel=varied, ylabel=in_words(first["quantity"]))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def draw_values(axes: Axes, fitted: pd.DataFrame, bounds: pd.DataFrame, colours: Colours) -> None:
    """Each parameter's interval within its bounds, and any published value."""
    places = _rows(axes, fitted["parameter"].map(in_words), fitted["condition"], colours)
    width = 6 if len(colours) == 1 else 2.5
    axes.hlines(places, bounds["low"], bounds["high"], color=PALE, lw=width, label="bounds")
    _draw_intervals(axes, places, fitted, colours)
    if fitted["published"].notna().any():
        (crosses,) = axes.plot(fitted["published"], places, "x", label="published")
        crosses.set(color=VERMILION, ms=5, mew=1.2, zorder=4)
    if bounds["low"].min() > 0:
        _logarithmic(axes)
    axes.set_xlabel("value, in each row's unit")


def draw_ratios(axes: Axes, ratios: pd.DataFrame, reference: str, colours: Colours) -> None:
    """Each free parameter over its value in the reference condition."""
    labels = ratios["parameter"].map(lambda name: in_words(name, with_unit=False))
    places = _rows(axes, labels, ratios["condition"], colours)
    _draw_intervals(axes, places, ratios, colours)
    axes.axvline(1, color=INK, lw=0.5)
    _logarithmic(axes)
    axes.set_xlabel(f"ratio to {literal(reference)}")


def draw_progress(
    axes: Axes,
    progress: pd.DataFrame,
    starts: pd.DataFrame,
    scores: pd.DataFrame,
    paper_distance: float,
) -> None:
    """The best that each search had reached, against the events that it had simulated.

    The final fit may lie below them all, since the search for intervals can improve on it.
    """
    has_distance = progress["distance"].notna().all()
    measure = "distance" if has_distance else "chi_square"
    for number, steps in progress.groupby("search"):
        # A longer simulation judges afresh, so each stage keeps its own best.
        best_so_far = steps[measure].clip(lower=_LEAST_SCORE).groupby(steps["stage"]).cummin()
        (line,) = axes.step(
            steps["events"], best_so_far, where="post", color=GREY, label="other starts"
        )
        if starts.at[number, "best"]:
            line.set(color=INK, label="best start", zorder=3)
    axes.axhline(
        max(scores[measure].sum(), _LEAST_SCORE), color=INK, ls="-.", lw=0.8, label="final fit"
    )
    if has_distance and paper_distance > 0:
        axes.axhline(paper_distance, color=VERMILION, ls="--", lw=0.8, label="the paper's fit")
    axes.set(xlabel="events simulated", xscale="log", yscale="log")
    axes.set_ylabel(f"best {'distance' if has_distance else 'χ²'} in each stage")
    axes.xaxis.set_minor_formatter(NullFormatter())
    plain_log_ticks(axes.yaxis)


def draw_models(axes: Axes, models: pd.DataFrame) -> None:
    """Each model's χ² beside its degrees of freedom."""
    names = [name.replace(" ", "\n").replace("-war", "-\nwar") for name in models["model"]]
    axes.bar(names, models["chi_square"], fc=PALE, ec=GREY, lw=0.4)
    above = axes.get_xaxis_transform()  # a number beside a diamond would seem to be its own
    for name, chi_square in zip(names, models["chi_square"], strict=True):
        axes.text(
            name, 1, f"χ²\n{chi_square:.0f}", transform=above, ha="center", va="top", size="small"
        )
    (diamonds,) = axes.plot(names, models["freedom"], "D", label="degrees of freedom")
    diamonds.set(color=INK, ms=4, clip_on=False)
    axes.set(ylabel="χ²", ymargin=0.45)


def draw_scan(axes: Axes, scan: pd.DataFrame) -> None:
    """The best χ² with each set of motor numbers. Those that the data rule out are hollow."""
    numbers = scan.filter(regex="^n_")
    labels = [", ".join(map(str, row)) for row in numbers.itertuples(index=False)]
    faces = np.where(scan["is_allowed"], BLUE, "white")
    axes.scatter(labels, scan["chi_square"].clip(lower=1e-6), s=20, fc=faces, ec=BLUE, lw=0.8)
    names = ", ".join(["motors $N_+$, $N_-$", *(literal(name[2:]) for name in numbers.columns[2:])])
    axes.set(xlabel=names, ylabel="χ² (log scale)", yscale="log", xmargin=0.15)
    plain_log_ticks(axes.yaxis)
    axes.tick_params("x", rotation=90 if len(scan) > 5 else 0)


def draw_suspects(axes: Axes, suspects: pd.DataFrame, left_out: int, colour: str) -> None:
    """How much worse each property does as the only change. The axis is linear, and may be cut."""
    names = [in_words(name, with_unit=False) for name in suspects["property"]]
    is_possible = suspects["status"] == "possible"
    highest = max(
        _LEAST_RISE_SHOWN,
        1.2 * suspects["above_best"][is_possible].max(skipna=True),
        key=np.nan_to_num,
    )
    axes.set(xlim=(-0.04 * highest, 1.2 * highest), xlabel="χ² above the best single change")
    places = np.arange(len(suspects))
    shown = suspects["above_best"].clip(upper=highest)
    axes.hlines(places, 0, shown, color=PALE, lw=1)
    for chosen, shade, label in (
        (is_possible, colour, "possible"),
        (~is_possible, "white", "ruled out"),
    ):
        if chosen.any():
            axes.scatter(
                shown[chosen],
                places[chosen],
                s=1.5 * _DOT_AREA,
                fc=shade,
                ec=INK,
                lw=0.5,
                zorder=3,
                label=label,
            )
    for place, rise in enumerate(suspects["above_best"]):
        if rise > highest:
            axes.text(1.04 * highest, place, f"{rise:.0f} →", va="center", size="small")
    axes.set_xticks([tick for tick in axes.get_xticks() if 0 <= tick <= highest])
    axes.set_yticks(places, names)
    axes.set_ylim(len(suspects) - 0.5, -0.5)
    more = f"\n{left_out} more are ruled out" if left_out else ""
    axes.set_title(f"{literal(suspects['condition'].iloc[0])}{more}", size="small")


def draw_no_suspects(axes: Axes, condition: str) -> None:
    """Any ranking would be that of chance."""
    say_empty(axes, "no change was detected")
    axes.set_title(literal(condition), size="small")
    axes.set_axis_off()


def _rows(axes: Axes, labels: pd.Series, conditions: pd.Series, colours: Colours) -> pd.Series:
    """Make a row for each label. Return a place within it for each condition."""
    rows = list(dict.fromkeys(labels))
    axes.set_yticks(range(len(rows)), rows)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    if len(colours) > 1:
        for row in range(0, len(rows), 2):
            axes.axhspan(row - 0.5, row + 0.5, fc=_STRIPE, zorder=0)
    shifts = {
        condition: _ROW_FILL * ((place + 0.5) / len(colours) - 0.5)
        for place, condition in enumerate(colours)
    }
    return labels.map(rows.index) + conditions.map(shifts).fillna(0)


def _draw_intervals(axes: Axes, places: pd.Series, table: pd.DataFrame, colours: Colours) -> None:
    """A shared parameter has no condition, and is drawn in ink."""
    shades = table["condition"].map(colours).fillna(INK)
    axes.hlines(places, table["low"], table["high"], colors=shades.tolist(), lw=1.4)
    axes.scatter(table["value"], places, s=_DOT_AREA, c=shades.tolist(), zorder=3)
    for end, marker in END_MARKERS.items():
        is_open = table[f"{end}_at_bound"].astype(bool)
        if is_open.any():
            ends = table[end][is_open]
            their_shades = shades[is_open].tolist()
            axes.scatter(ends, places[is_open], s=_DOT_AREA, c=their_shades, marker=marker)
        is_rough = table[f"{end}_is_rough"].astype(bool)
        if is_rough.any():
            (rings,) = axes.plot(table[end][is_rough], places[is_rough], "o", label="rough end")
            rings.set(mfc="white", mec=INK, ms=3, mew=0.7, zorder=2.5)


def _logarithmic(axes: Axes) -> None:
    axes.set_xscale("log")
    plain_log_ticks(axes.xaxis)

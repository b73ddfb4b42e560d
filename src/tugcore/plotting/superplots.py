"""SuperPlots (Lord et al., J Cell Biol 219:e202001064, 2020): tracks faint, replicates bold."""

import math
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from tugcore.inputs.entries import SIGNED
from tugcore.plotting.frames import Frames, Results, by_quantity
from tugcore.plotting.headline import headline_quantities, label_of
from tugcore.plotting.panels import Panels, rows_of
from tugcore.plotting.style import CYCLE, GREY, INK, literal, say_empty
from tugcore.statistics.replicates import Scatter
from tugcore.wording import sentence

_PANEL_HEIGHT = 1.75  # inches
_CONDITIONS_A_ROW = 9  # over all its panels
_MOST_COLUMNS = 4
_MARKERS = "osD^v"  # with the colours, they tell 30 replicates apart
_HALF_WIDTH = 0.25  # of a condition's cloud of points
_MEAN_OFFSET = 0.36
_MOST_DOTS = 1500  # tracks of one condition
_SHOWN_QUANTILES = (0.02, 0.98)  # of the tracks; a few far ones would flatten the rest
_UPRIGHT_LETTERS = 20  # of all names together, past which they are slanted
_OF_MANY_TRACKS = ("share", "density", "flux")  # a single track has no such value


def superplot_panels(
    name: str,
    measured: Results,
    compared: Frames | None,
    confidence: float,
    asked: str | None = None,
) -> Panels:
    """Of the usual quantities, of any that differs, and of one that is `asked` for."""
    labels = _with_samples(headline_quantities(measured), measured)
    more = [
        each for each in next(iter(measured.values()))["estimates"]["quantity"] if each == asked
    ]
    is_paired = False
    if compared:
        is_paired = bool(compared["about"].at[0, "paired"])
        measured = {name: _as_compared(name, own, compared) for name, own in measured.items()}
        more += list(compared["table"].query("holds")["quantity"])
    labels |= {name: label_of(name, measured) for name in more}

    def draw(axes: Axes, quantity: str) -> None:
        _draw_quantity(axes, quantity, measured, confidence, is_paired)
        p_values = pd.Series(math.nan, index=list(measured))
        if compared:
            own = compared["table"][compared["table"]["quantity"] == quantity]
            p_values = own.set_index("condition")["p_value"]
        _name_conditions(axes, p_values)
        axes.set_ylabel(labels[quantity])

    panels = {quantity: partial(draw, quantity=quantity) for quantity in labels}
    columns = min(max(_CONDITIONS_A_ROW // len(measured), 1), _MOST_COLUMNS)
    noun = next(iter(measured.values()))["recording"].iloc[0].get("noun", "track")
    pooled = f"all {noun}s, with a {confidence * 100:g} % interval"
    keys = [
        Line2D([], [], marker=".", ls="", color=GREY, label=f"a {noun}"),
        Line2D([], [], marker="o", ls="", mfc=GREY, mec=INK, label="a replicate"),
        Line2D([], [], marker="|", ms=8, color=INK, label=pooled),
    ]
    rows = rows_of(panels, columns, _PANEL_HEIGHT)
    captions = {quantity: sentence(label.partition(" (")[0]) for quantity, label in labels.items()}
    note = f"A faint dot is a {noun}, and a bold one a replicate."
    if compared:
        note += " Each p-value is against the reference condition, and allows for no other test."
    return Panels(
        rows, title=literal(name), captions=captions, note=note, keys=keys, are_aligned=True
    )


def _with_samples(labels: dict[str, str], measured: Results) -> dict[str, str]:
    """A single team has no minus runs, for one. If nothing has a sample, the panels say so."""
    values = pd.concat(by_quantity(each, "estimates")["value"] for each in measured.values())
    return {name: label for name, label in labels.items() if name in values.dropna()} or labels


def _as_compared(condition: str, measured: Frames, compared: Frames) -> Frames:
    """Tracks of unlike length were cut shorter for some quantities."""
    own = {
        name: compared[name][compared[name]["condition"] == condition]
        for name in ("estimates", "replicates")
    }
    return {**measured, **own}


def _draw_quantity(
    axes: Axes, quantity: str, measured: Results, confidence: float, is_paired: bool
) -> None:
    by_replicate = [
        each["replicates"].set_index("replicate")[quantity] for each in measured.values()
    ]
    every_name = list(dict.fromkeys(name for values in by_replicate for name in values.index))
    dots: dict[str, list[tuple[float, float]]] = {name: [] for name in every_name}
    in_view: list[float] = []
    for place, (result, replicates) in enumerate(zip(measured.values(), by_replicate, strict=True)):
        # A pair has one colour and one place in every condition.
        names = every_name if is_paired else list(replicates.index)
        colours = dict(zip(names, cycle(CYCLE)))
        if quantity in result["by_track"] and not quantity.startswith(_OF_MANY_TRACKS):
            in_view += _draw_tracks(axes, place, result["by_track"], quantity, colours)
        if len(replicates) > 1:
            offsets = np.linspace(-1, 1, len(names)) * _HALF_WIDTH * 0.7
            for name, value in replicates.items():
                number = names.index(name)
                marker = _MARKERS[number // len(CYCLE) % len(_MARKERS)]
                (dot,) = axes.plot(place + offsets[number], value, marker, zorder=3)
                dot.set(mfc=colours[name], mec=INK, mew=0.5, ms=4.5, clip_on=False)
                dots[name].append((place + offsets[number], value))
            in_view += list(replicates)

        estimate = by_quantity(result, "estimates").loc[quantity]
        value = estimate["value"]
        reach = Scatter(estimate["stderr"] ** 2, estimate["freedom"]).half_width(confidence)
        axes.errorbar(place + _MEAN_OFFSET, value, reach, marker="_", ms=7, color=INK, lw=0.9)
        in_view += [value, value - reach, value + reach]

    for name, places in dots.items() if is_paired else ():
        axes.plot(*zip(*places, strict=True), color=colours[name], lw=0.6, zorder=2)

    finite = [value for value in in_view if math.isfinite(value)]
    if finite:
        highest = 1 if quantity.startswith("share") else max(finite)
        lowest = min(*finite, 0) if quantity in SIGNED else 0
        axes.set_ylim(1.08 * lowest, 1.08 * max(highest, 0) or (0 if lowest else 1))
    else:
        say_empty(axes)


def _draw_tracks(
    axes: Axes, place: int, tracks: pd.DataFrame, quantity: str, colours: dict[str, str]
) -> list[float]:
    """Return the range that should be in view."""
    tracks = tracks.dropna(subset=quantity)
    tracks = tracks.iloc[:: max(math.ceil(len(tracks) / _MOST_DOTS), 1)]
    jitter = np.random.default_rng(0).uniform(-_HALF_WIDTH, _HALF_WIDTH, len(tracks))
    shades = tracks["replicate"].map(colours).tolist()
    axes.scatter(place + jitter, tracks[quantity], s=3, c=shades, alpha=0.3, lw=0, rasterized=True)
    return list(tracks[quantity].quantile(_SHOWN_QUANTILES))


def _name_conditions(axes: Axes, p_values: pd.Series) -> None:
    """Below the panel each one's name, and above it the p-value against the reference."""
    names = [literal(name) for name in p_values.index]
    axes.set_xticks(range(len(names)), names)
    if sum(map(len, names)) > _UPRIGHT_LETTERS:
        axes.set_xticks(range(len(names)), names, rotation=25, ha="right")
    axes.set_xlim(-0.5, len(names) - 0.4)
    above = axes.get_xaxis_transform()
    for place, p_value in enumerate(p_values):
        if not math.isnan(p_value):
            text = f"p = {p_value:.2g}" if p_value >= 1e-3 else "p < 0.001"
            axes.text(place, 1.03, text, transform=above, ha="center", size="small")

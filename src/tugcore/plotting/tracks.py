"""A set of tracks: where they lie, how they were cut, their noise, and how far they move."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from tugcore.plotting.frames import Frames, Results
from tugcore.plotting.headline import is_polar
from tugcore.plotting.panels import Draw, Panels, Row
from tugcore.plotting.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    literal,
    plain_log_ticks,
    say_empty,
)

# By a segment's direction.
_LABELS = {1: "plus run", -1: "minus run", 0: "pause"}
_COLOURS = {1: BLUE, -1: ORANGE, 0: GREY}
_LABELS_WITHOUT_POLARITY = {1: "run one way", -1: "the other way", 0: "pause"}
_CAPTIONS = {
    "places": "Where the tracks lie.",
    "samples": "Up to twelve of them along their lines of travel, cut into runs and pauses.",
    "noise": "Each track's noise.",
    "msd": "The mean squared displacement along those lines.",
    "survival": "The share of the tracks that is still there after each time.",
}


def track_panels(name: str, measured: Results) -> Panels:
    rows = []
    captions: dict[str, str] = {}
    for condition, result in measured.items():
        owner = condition if len(measured) > 1 else ""
        panels: dict[str, Draw] = {
            "places": partial(_plane, points=result["plane"], title=owner),
            "samples": partial(_samples, result=result, title=owner),
            "noise": partial(_noise, tracks=result["tracks"]),
            "msd": partial(_spread, curve=result["msd"]),
        }
        if "survival" in result:
            panels["survival"] = partial(_survival, curve=result["survival"])
        prefix = f"{owner}/" if owner else ""
        named = [(prefix + panel, draw) for panel, draw in panels.items()]
        captions |= {prefix + panel: _CAPTIONS[panel] for panel in panels}
        rows += [Row(dict(named[:2]), height=3.8, widths=(1, 2)), Row(dict(named[2:]), height=1.7)]
    labels = _LABELS if is_polar(measured) else _LABELS_WITHOUT_POLARITY
    keys = [Line2D([], [], color=_COLOURS[way], label=label) for way, label in labels.items()]
    return Panels(rows, title=literal(name), captions=captions, keys=keys)


def _spread(axes: Axes, curve: pd.DataFrame) -> None:
    axes.loglog(curve["lag"], curve["msd"], "o-", color=INK, ms=3)
    axes.set(xlabel="lag (s)", ylabel="mean squared\ndisplacement (µm²)")
    plain_log_ticks(axes.xaxis)
    plain_log_ticks(axes.yaxis)


def _plane(axes: Axes, points: pd.DataFrame, title: str) -> None:
    axes.set_title(literal(title))
    names = ["x", "y"] if "y" in points else ["time", "x"]
    lines = np.split(points[names].to_numpy(), np.flatnonzero(np.diff(points["track"])) + 1)
    axes.add_collection(LineCollection(lines, color=INK, lw=0.4, rasterized=True))
    axes.autoscale()
    if "y" in points:
        axes.set_aspect("equal", "datalim")
    axes.set(xlabel="x (µm)" if "y" in points else "time (s)", ylabel=f"{names[1]} (µm)")


def _survival(axes: Axes, curve: pd.DataFrame) -> None:
    axes.fill_between(curve["time"], curve["low"], curve["high"], fc=PALE, label="95 % interval")
    axes.plot(curve["time"], curve["survival"], "o", color=GREY, ms=2, label="tracks")
    axes.plot(curve["time"], curve["exponential"], color=INK, lw=1, label="one exponential")
    axes.set(xlabel="time since landing (s)", ylabel="share still seen", yscale="log")
    axes.set_xlim(left=0)
    plain_log_ticks(axes.yaxis)
    axes.legend(loc="lower left", handlelength=1, fontsize="small")


def _noise(axes: Axes, tracks: pd.DataFrame) -> None:
    sizes = 1000 * tracks.query("left_out == ''")["noise"]
    if sizes.any():
        axes.hist(sizes.clip(upper=3 * sizes.quantile(0.9)), bins=25, fc=GREY, ec=INK, lw=0.3)
    else:
        say_empty(axes, "these lines have no noise")
        axes.set(xticks=[], yticks=[])
    axes.set(xlabel="noise of a position (nm)", ylabel="tracks")


def _samples(axes: Axes, result: Frames, title: str) -> None:
    by_track = result["samples"].groupby("track", sort=False)
    gap = 0.06 * (by_track["along"].max() - by_track["along"].min()).max()
    floor = 0.0
    for track, points in by_track:
        segments = result["segments"][result["segments"]["track"] == track]
        midway = points["time"].rolling(2).mean().iloc[1:]
        segment_of_step = np.searchsorted(segments["start"], midway, "right") - 1
        directions = segments["direction"].to_numpy()[segment_of_step]
        time = points["time"] - points["time"].min()
        height = points["along"] - points["along"].min() + floor
        path = np.column_stack([time, height])
        steps = list(np.stack([path[:-1], path[1:]], axis=1))
        colours = [_COLOURS[direction] for direction in directions]
        axes.add_collection(LineCollection(steps, colors=colours, lw=0.7))
        floor = height.max() + gap
    axes.autoscale()
    axes.set(xlabel="time (s)", ylabel="position along the line (µm),\nstacked")
    axes.set_title(literal(title))

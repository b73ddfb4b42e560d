"""The figures of a cargo in a trap: its exact distribution of forces, and measured pulls."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from tugcore.plotting.frames import Frames, Results
from tugcore.plotting.panels import Panels, Row
from tugcore.plotting.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    TEAM_COLOURS,
    literal,
    say_empty,
)

_FORCE_BINS = 120
_PULL_BINS = 24
_SEEN = 1e-4  # of the probability, at either end
_HEADROOM = 1.6  # over the highest bin but the tallest few, which are the cargo at rest
_TALLEST = 3
_OF_PULLS = {
    "peak_force": "peak force (pN)",
    "stall_force": "stall force of a pull (pN)",
    "duration": "duration (s)",
}
_CAPTIONS = {
    "trace": "The start of a trace, with its pulls in colour. Dashes mark the threshold.",
    "peak_force": "The peak forces of all whole pulls.",
    "stall_force": "The forces at which they stall.",
    "duration": "Their durations.",
}


def distribution_panels(force: np.ndarray, probability: np.ndarray) -> Panels:
    panels = {
        "forces": partial(draw_forces, force=force, probability=probability),
        "motors": partial(_draw_motors, force=force, probability=probability),
    }
    return Panels([Row(panels, height=2.4)])


def draw_forces(axes: Axes, force: np.ndarray, probability: np.ndarray) -> None:
    parts = {
        "both teams": (probability[:, 1:, 1:].sum(axis=(1, 2)), GREEN),
        "plus only": (probability[:, 1:, 0].sum(axis=1), BLUE),
        "minus only": (probability[:, 0, 1:].sum(axis=1), ORANGE),
        "neither team": (probability[:, 0, 0], GREY),
    }
    edges = _edges(force, probability)
    below = np.zeros(len(edges) - 1)
    for label, (own, colour) in parts.items():
        if own.sum() > _SEEN:
            above = below + _binned(force, own, edges) / np.diff(edges)
            axes.stairs(above, edges, baseline=below, fill=True, color=colour, label=label, lw=0)
            below = above
    axes.set(xlabel="force (pN)", ylabel="density (1/pN)")
    axes.set_ylim(0, min(_HEADROOM * np.sort(below)[-1 - _TALLEST], 1.05 * below.max()))
    axes.legend()


def pull_panels(name: str, measured: Results) -> Panels:
    rows = []
    captions: dict[str, str] = {}
    for condition, frames in measured.items():
        owner = condition if len(measured) > 1 else ""
        prefix = f"{owner}/" if owner else ""
        whole = frames["events"].query("is_whole")
        histograms = {
            prefix + column: partial(draw_pulls, events=whole, column=column)
            for column in _OF_PULLS
        }
        trace = partial(draw_trace, measured=frames, title=owner)
        captions |= {prefix + panel: text for panel, text in _CAPTIONS.items()}
        rows += [Row({f"{prefix}trace": trace}), Row(histograms)]
    keys = [Patch(color=colour, label=f"{team} pulls") for team, colour in TEAM_COLOURS.items()]
    return Panels(rows, title=literal(name), captions=captions, keys=keys)


def draw_pulls(axes: Axes, events: pd.DataFrame, column: str) -> None:
    axes.set(xlabel=_OF_PULLS[column], ylabel="pulls")
    values = events[column].dropna()
    if values.empty:
        say_empty(axes, "no pulls")
        return
    edges = np.linspace(0, values.max(), _PULL_BINS + 1)
    for team, colour in TEAM_COLOURS.items():
        counts, _ = np.histogram(values[events["direction"] == team], edges)
        axes.stairs(counts, edges, color=colour, lw=1.2)
        axes.stairs(counts, edges, color=colour, fill=True, alpha=0.15)


def _draw_motors(axes: Axes, force: np.ndarray, probability: np.ndarray) -> None:
    edges = _edges(force, probability)
    total = _binned(force, probability.sum(axis=(1, 2)), edges)
    numbers = np.indices(probability.shape[1:])
    for (team, colour), bound in zip(TEAM_COLOURS.items(), numbers, strict=True):
        weighted = _binned(force, (probability * bound).sum(axis=(1, 2)), edges)
        mean = weighted / np.where(total > 0, total, np.nan)
        axes.plot((edges[1:] + edges[:-1]) / 2, mean, color=colour, label=team)
    axes.set(xlabel="force (pN)", ylabel="bound motors", ylim=(0, None))
    axes.legend()


def _edges(force: np.ndarray, probability: np.ndarray) -> np.ndarray:
    below = np.cumsum(probability.sum(axis=(1, 2)))
    low, high = force[np.searchsorted(below, [_SEEN, 1 - _SEEN])]
    spacing = force[1] - force[0]
    return np.linspace(low - spacing, high + spacing, _FORCE_BINS + 1)


def _binned(force: np.ndarray, weights: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each weight is spread over its own step of the grid, or bins would beat against that."""
    tops = force + (force[1] - force[0]) / 2
    return np.diff(np.interp(edges, tops, np.cumsum(weights), left=0))


def draw_trace(axes: Axes, measured: Frames, title: str) -> None:
    samples, events = measured["samples"], measured["events"]
    time = samples["time"]
    axes.plot(time, samples["force"], color=PALE, lw=0.4, rasterized=True)
    axes.plot(time, samples["smoothed"], color=INK, lw=0.5)
    own = events[events["trace"] == samples["trace"].iloc[0]]
    for pull in own[own["start"].between(time.min(), time.max())].itertuples():
        during = samples[time.between(pull.start, pull.start + pull.duration, inclusive="left")]
        axes.plot(during["time"], during["smoothed"], color=TEAM_COLOURS[pull.direction], lw=1)
    threshold = measured["recording"].at[0, "threshold"]
    for level in (-threshold, threshold):
        axes.axhline(level, color=GREY, lw=0.5, ls="--")
    axes.set(xlabel="time (s)", ylabel="force (pN)", xlim=(time.min(), time.max()))
    axes.set_title(literal(title))

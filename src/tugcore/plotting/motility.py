"""The panels of one cargo: its states, a trajectory and the distribution of its velocity."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tugcore.exact.names import MOTILITY_IN_WORDS
from tugcore.plotting.frames import Frames
from tugcore.plotting.style import (
    GREY,
    INK,
    PAGE,
    TEAM_COLOURS,
    ResultFigure,
    letter,
    motility_label,
)

_MOST_EVENTS = 100_000  # that a trajectory is drawn with


def plot_steady_state(
    states: pd.DataFrame, velocities: np.ndarray, chances: np.ndarray, motility: str
) -> Figure:
    figure = ResultFigure(figsize=(PAGE, 2.8))
    chart, distribution = figure.subplots(1, 2)
    draw_states(chart, states)
    distribution.vlines(velocities, 0, chances, color=INK)
    distribution.set(xlabel="instantaneous velocity (µm/s)", ylabel="probability")
    distribution.set_ylim(bottom=0)
    letter([chart, distribution])
    figure.suptitle(motility_title(motility))
    return figure


def plot_trajectory(events: pd.DataFrame) -> Figure:
    shown = np.unique(np.linspace(0, len(events) - 1, _MOST_EVENTS).astype(int))
    events = events.iloc[shown]
    figure = ResultFigure(figsize=(PAGE, 3.4))
    track, motors = figure.subplots(2, 1, sharex=True, height_ratios=[2, 1])
    draw_path(track, events)
    track.label_outer()
    for team, sign in (("plus", 1), ("minus", -1)):
        bound = sign * events[f"n_{team}"]
        motors.fill_between(events["time"], bound, step="post", fc=TEAM_COLOURS[team], label=team)
    motors.set(xlabel="time (s)", ylabel="bound motors")
    motors.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    motors.yaxis.set_major_formatter(lambda count, _: f"{abs(count):g}")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def motility_title(state: str) -> str:
    """An elastic cargo has no motility state."""
    if not state:
        return "elastic load sharing"
    return f"{motility_label(state)} {MOTILITY_IN_WORDS.get(state, '')}".strip()


def draw_cargo(panels: Sequence[Axes], overview: Frames, simulation: Frames, window: float) -> None:
    chart, track, histogram = panels
    draw_states(chart, overview["states"])
    draw_path(track, overview["trajectory"])
    draw_velocities(histogram, simulation["velocity"], window)


def draw_states(axes: Axes, states: pd.DataFrame) -> None:
    """The probability of each state, with the maxima circled."""
    probability = states.pivot(index="n_minus", columns="n_plus", values="probability")
    edges = [np.arange(count + 1) - 0.5 for count in reversed(probability.shape)]
    mesh = axes.pcolormesh(*edges, probability, cmap="Blues", vmin=0)
    axes.figure.colorbar(mesh, ax=axes, label="$p(n_+, n_-)$", pad=0.02, aspect=15)
    maxima = states[states["maximum"]]
    axes.plot(maxima["n_plus"], maxima["n_minus"], "o", mfc="white", mec=INK, mew=0.7)
    axes.set(xlabel="bound plus motors $n_+$", ylabel="bound minus motors $n_-$")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))


def draw_path(axes: Axes, path: pd.DataFrame) -> None:
    axes.plot(path["time"], path["position"], color=INK, lw=0.8)
    axes.set(xlabel="time (s)", ylabel="position (µm)", xlim=(0, path["time"].iloc[-1]))


def draw_velocities(axes: Axes, bins: pd.DataFrame, window: float) -> None:
    """`window` is the seconds over which each velocity was measured."""
    density = bins["count"] / max(bins["count"].sum(), 1) / (bins["right"] - bins["left"])
    edges = [*bins["left"], bins["right"].iloc[-1]]
    axes.stairs(density, edges, fill=True, fc=GREY, ec=INK, lw=0.5)
    axes.set(xlabel=f"velocity over {window:.2g} s (µm/s)", ylabel="density (s/µm)")

"""The panels of one cargo: its states, a trajectory and the distribution of its velocity."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tugcore.model.quantities import motility_in_words
from tugcore.plotting.frames import Frames
from tugcore.plotting.panels import Draw, Panels, Row
from tugcore.plotting.species import draw_bound, draw_species
from tugcore.plotting.style import (
    GREY,
    INK,
    motility_label,
)

_MOST_EVENTS = 100_000  # that a trajectory is drawn with


def steady_state_panels(
    states: pd.DataFrame,
    velocities: np.ndarray,
    chances: np.ndarray,
    motility: str,
    species: pd.DataFrame | None = None,
) -> Panels:
    def draw_chances(axes: Axes) -> None:
        axes.vlines(velocities, 0, chances, color=INK)
        axes.set(xlabel="instantaneous velocity (µm/s)", ylabel="probability", ylim=(0, None))

    panels: dict[str, Draw] = {
        "states": partial(draw_states, states=states),
        "velocities": draw_chances,
    }
    if species is not None:
        panels["species"] = partial(draw_species, species=species)
    return Panels([Row(panels, height=2.6)], title=motility_title(motility, states))


def trajectory_panels(events: pd.DataFrame, signs: Mapping[str, int]) -> Panels:
    shown = np.unique(np.linspace(0, len(events) - 1, _MOST_EVENTS).astype(int))
    events = events.iloc[shown]
    draw_motors = partial(draw_bound, events=events, signs=signs)
    rows = [Row({"position": partial(draw_path, path=events)}), Row({"motors": draw_motors}, 1.4)]
    return Panels(rows, are_aligned=True)


def motility_title(state: str, states: pd.DataFrame, separator: str = "; ") -> str:
    """An elastic cargo has no motility state."""
    if not state:
        return "elastic load sharing"
    peaks = states.loc[states["maximum"], ["n_plus", "n_minus", "probability"]]
    words = motility_in_words(state, peaks.itertuples(index=False))
    return f"{motility_label(state)} {separator.join(words)}"


def draw_cargo(panels: Sequence[Axes], overview: Frames, simulation: Frames, window: float) -> None:
    chart, track, histogram = panels
    draw_states(chart, overview["states"])
    draw_path(track, overview["trajectory"])
    draw_velocities(histogram, simulation["velocity"], window)


def draw_states(axes: Axes, states: pd.DataFrame, has_scale: bool = True) -> None:
    """The probability of each state, with the maxima circled."""
    probability = states.pivot(index="n_minus", columns="n_plus", values="probability")
    edges = [np.arange(count + 1) - 0.5 for count in reversed(probability.shape)]
    mesh = axes.pcolormesh(*edges, probability, cmap="Blues", vmin=0)
    if has_scale:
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

"""Cargos side by side: the states of each, and their distributions overlaid."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tugcore.plotting.frames import Frames, Results
from tugcore.plotting.motility import draw_states
from tugcore.plotting.panels import Draw, Panels, Row, rows_of
from tugcore.plotting.runs import SIGNS, kept_runs, reach_of
from tugcore.plotting.style import CYCLE, literal, motility_label, say_empty

_STATES_A_ROW = 3
_ROW_HEIGHT = 2.2  # inches
_LEAST_HEIGHT = 1e-3  # of the tallest bin
_SPARE_BINS = 3
_BARS = 25  # about this many on each side
_OF_STATES = "The probability of each cargo's states, with the maxima circled."
_CAPTIONS = {
    "velocities": "Their velocities, as the camera sees them.",
    "run_lengths": "Their run lengths, with minus runs to the left.",
    "pause_times": "Their pause times.",
}


def cargos_panels(title: str, overviews: Results, simulations: Results, window: float) -> Panels:
    """`window` is the seconds over which each velocity was measured."""
    states: dict[str, Draw] = {
        f"states_{name}": partial(_draw_states, name=name, overview=overview)
        for name, overview in overviews.items()
    }
    overlaid: dict[str, Draw] = {
        "velocities": partial(_draw_velocities, simulations=simulations, window=window),
        "run_lengths": partial(_draw_run_lengths, simulations=simulations),
        "pause_times": partial(_draw_pause_times, simulations=simulations),
    }
    rows = [*rows_of(states, _STATES_A_ROW, _ROW_HEIGHT), Row(overlaid, _ROW_HEIGHT)]
    captions = dict.fromkeys(states, _OF_STATES) | _CAPTIONS
    return Panels(rows, title=literal(title), captions=captions)


def _styled(simulations: Results) -> Iterator[tuple[Frames, dict[str, Any]]]:
    for number, (name, simulation) in enumerate(simulations.items()):
        turn, colour = divmod(number, len(CYCLE))
        dashes = "--" if turn else "-"
        yield simulation, {"color": CYCLE[colour], "linestyle": dashes, "label": literal(name)}


def _draw_states(axes: Axes, name: str, overview: Frames) -> None:
    draw_states(axes, overview["states"])
    state = overview["motility"].at[0, "state"]
    axes.set_title(f"{literal(name)}: {motility_label(state) if state else 'simulated'}")


def _draw_velocities(axes: Axes, simulations: Results, window: float) -> None:
    for simulation, style in _styled(simulations):
        bins = simulation["velocity"]
        _draw_density(axes, bins, bins["count"].sum(), style)
    seen = pd.concat(_most_of(each["velocity"]) for each in simulations.values())
    axes.set_xlim(seen["left"].min(), seen["right"].max())
    axes.set(xlabel=f"velocity over {window:.2g} s (µm/s)", ylabel="density (s/µm)")


def _most_of(bins: pd.DataFrame) -> pd.DataFrame:
    """Without the far tails, and with a bin to spare."""
    is_seen = bins["count"] >= _LEAST_HEIGHT * bins["count"].max()
    return bins[is_seen.rolling(_SPARE_BINS, center=True, min_periods=1).max() > 0]


def _draw_run_lengths(axes: Axes, simulations: Results) -> None:
    """Minus runs lie to the left."""
    reach = max(
        reach_of(each[f"run_length_{team}"]) for each in simulations.values() for team in SIGNS
    )
    for simulation, style in _styled(simulations):
        for team, sign in SIGNS.items():
            bins = _merged(simulation[f"run_length_{team}"], reach)
            _draw_density(axes, bins, kept_runs(simulation), style, sign)
    _on_a_log_scale(axes)
    axes.set(xlabel="run length (µm)", ylabel="density of kept runs (1/µm)", xlim=(-reach, reach))


def _draw_pause_times(axes: Axes, simulations: Results) -> None:
    reach = max(reach_of(each["pause_time"]) for each in simulations.values())
    for simulation, style in _styled(simulations):
        bins = simulation["pause_time"]
        _draw_density(axes, _merged(bins, reach), bins["count"].sum(), style)
    _on_a_log_scale(axes)
    axes.set(xlabel="pause time (s)", ylabel="density of kept pauses (1/s)", xlim=(0, reach))


def _merged(bins: pd.DataFrame, reach: float) -> pd.DataFrame:
    """Into fewer, up to the reach. The last bin is open, and is never shown."""
    shown = bins[bins["right"] <= reach]
    groups = shown.groupby(np.arange(len(shown)) // max(len(shown) // _BARS, 1))
    return groups.agg({"left": "first", "right": "last", "count": "sum"})


def _draw_density(
    axes: Axes, bins: pd.DataFrame, total: int, style: dict[str, Any], sign: int = 1
) -> None:
    if bins["count"].any():
        density = (bins["count"] / total / (bins["right"] - bins["left"])).to_numpy()
        edges = sign * np.append(bins["left"], bins["right"].iloc[-1])
        axes.stairs(density[::sign], edges[::sign], baseline=None, lw=0.9, **style)


def _on_a_log_scale(axes: Axes) -> None:
    if axes.has_data():
        axes.set_yscale("log", nonpositive="mask")
    else:
        say_empty(axes)

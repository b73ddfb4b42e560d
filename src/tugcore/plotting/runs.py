"""The runs and pauses of a simulation."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from tugcore.plotting.frames import Frames, by_quantity, in_words
from tugcore.plotting.motility import draw_states, draw_velocities
from tugcore.plotting.panels import Draw, Panels, rows_of
from tugcore.plotting.style import GREY, INK, TEAM_COLOURS, say_empty

SIGNS = {"plus": 1, "minus": -1}
_BARS = 20  # about this many on each side
_SHOWN_SHARE = 0.995  # of the kept segments, that a histogram reaches to
_PANELS_A_ROW = 3
# For each panel, its quantities by the name of their bars.
_MEANS = {
    "run_length": {"plus": "run_length_plus", "minus": "run_length_minus"},
    "run_velocity": {"plus": "run_velocity_plus", "minus": "run_velocity_minus"},
    "duration": {"plus": "run_time_plus", "minus": "run_time_minus", "pause": "pause_time"},
}


def simulation_panels(simulation: Frames, window: float) -> Panels:
    """The means, and then the histograms and the states, if those were recorded."""
    summary = by_quantity(simulation)
    panels: dict[str, Draw] = {
        f"mean_{name}": partial(_draw_means, summary=summary, name=name) for name in _MEANS
    }
    if "velocity" in simulation:
        reach = max(reach_of(simulation[f"run_length_{team}"]) for team in SIGNS)
        pauses = simulation["pause_time"]
        panels |= {
            "run_lengths": partial(draw_run_lengths, simulation=simulation, reach=reach),
            "pause_times": partial(
                draw_pause_times, bins=pauses, reach=reach_of(pauses), bars=_BARS
            ),
            "velocities": partial(draw_velocities, bins=simulation["velocity"], window=window),
        }
    if "states" in simulation:
        panels["states"] = partial(draw_states, states=simulation["states"])
    keys = histogram_key() if "velocity" in simulation else []
    return Panels(rows_of(panels, _PANELS_A_ROW), keys=keys, are_aligned=True)


def draw_run_lengths(axes: Axes, simulation: Frames, reach: float) -> None:
    """Minus runs lie to the left. `reach` is in µm."""
    total = kept_runs(simulation)
    if total:
        for team, sign in SIGNS.items():
            _draw_bars(axes, simulation[f"run_length_{team}"], total, sign, reach, _BARS)
        axes.set_yscale("log")
    else:
        say_empty(axes)
    axes.set(xlabel="run length (µm)", ylabel="density of kept runs (1/µm)", xlim=(-reach, reach))


def draw_pause_times(axes: Axes, bins: pd.DataFrame, reach: float, bars: int) -> None:
    """`reach` is in s."""
    total = bins["count"].sum()
    if total:
        _draw_bars(axes, bins, total, sign=1, reach=reach, bars=bars)
        axes.set_yscale("log")
    else:
        say_empty(axes)
    axes.set(xlabel="pause time (s)", ylabel="density of kept pauses (1/s)", xlim=(0, reach))


def kept_runs(simulation: Frames) -> int:
    return sum(simulation[f"run_length_{team}"]["count"].sum() for team in SIGNS)


def histogram_key() -> list[Artist]:
    """No constant, because an artist takes the style that holds when it is made."""
    return [
        Patch(fc=GREY, ec=INK, label="with cut-offs"),
        Patch(fc="white", ec=INK, label="without"),
    ]


def _draw_means(axes: Axes, summary: pd.DataFrame, name: str) -> None:
    names = list(_MEANS[name])
    means = summary.loc[list(_MEANS[name].values())]
    colours = [TEAM_COLOURS.get(bar, GREY) for bar in names]
    axes.bar(names, means["value"].fillna(0), yerr=means["stderr"], color=colours, ecolor=INK)
    for place in np.flatnonzero(means["value"].isna()).tolist():
        axes.text(place, 0, " no samples", rotation=90, ha="center", va="bottom", color=GREY)
    axes.set_ylabel("mean duration (s)" if name == "duration" else in_words(f"mean_{name}"))
    axes.set_ylim(bottom=0)


def reach_of(bins: pd.DataFrame) -> float:
    """The last bin is open, and is never shown."""
    counts = bins["count"].cumsum()
    last = np.searchsorted(counts, _SHOWN_SHARE * counts.iloc[-1])
    return float(bins["right"].iloc[np.clip(last, _BARS, len(bins) - 2)])


def _draw_bars(
    axes: Axes, bins: pd.DataFrame, total: int, sign: int, reach: float, bars: int
) -> None:
    """The histograms without and with the cut-offs, both divided by `total`."""
    width = bins["right"].iloc[0] - bins["left"].iloc[0]
    merged = max(round(reach / bars / width), 1)
    shown = bins.iloc[: min(merged * bars, (len(bins) - 1) // merged * merged)]
    groups = shown.groupby(np.arange(len(shown)) // merged)
    for column, colour in (("count_uncut", "white"), ("count", GREY)):
        density = groups[column].sum() / (total * merged * width)
        left = sign * groups["left"].first()
        axes.bar(left, density, sign * merged * width, align="edge", fc=colour, ec=INK, lw=0.3)

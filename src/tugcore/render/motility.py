"""One cargo in three panels: probabilities, a trajectory and the velocity distribution."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tugcore.render.frames import Frames
from tugcore.render.style import GREY, INK, motility_label

_IN_WORDS = {
    "0": "no motion",
    "+": "fast plus motion",
    "-": "fast minus motion",
    "-+": "fast both ways",
    "0+": "plus motion with pauses",
    "-0": "minus motion with pauses",
    "-0+": "both ways with pauses",
}


def motility_title(overview: Frames) -> str:
    state = overview["motility"]["state"][0]
    if not state:
        return "elastic load sharing"
    return f"{motility_label(state)} {_IN_WORDS.get(state, '')}".strip()


def draw_cargo(
    figure: Figure, panels: Sequence[Axes], overview: Frames, simulation: Frames, window: float
) -> None:
    chart, track, histogram = panels

    states = overview["states"]
    probability = states.pivot(index="n_minus", columns="n_plus", values="probability")
    mesh = chart.pcolormesh(
        probability.columns, probability.index, probability, cmap="Blues", vmin=0
    )
    figure.colorbar(mesh, ax=chart, label="$p(n_+, n_-)$", pad=0.02, aspect=15)
    maxima = states[states["maximum"]]
    chart.plot(maxima["n_plus"], maxima["n_minus"], "o", mfc="white", mec=INK, mew=0.7)
    chart.set(xlabel="bound plus motors $n_+$", ylabel="bound minus motors $n_-$")
    for axis in (chart.xaxis, chart.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))

    path = overview["trajectory"]
    track.plot(path["time"], path["position"], color=INK, lw=0.8)
    track.set(xlabel="time (s)", ylabel="position (µm)", xlim=(0, path["time"].iloc[-1]))

    bins = simulation["velocity"]
    density = bins["count"] / max(bins["count"].sum(), 1) / (bins["right"] - bins["left"])
    edges = [*bins["left"], bins["right"].iloc[-1]]
    histogram.stairs(density, edges, fill=True, fc=GREY, ec=INK, lw=0.5)
    histogram.set(xlabel=f"velocity over {window:.2g} s (µm/s)", ylabel="density (s/µm)")

"""Figs. 5 and 8 to 11: the runs and pauses of lipid droplets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tugcore.inputs.entries import Measurement
from tugcore.model.cargo import TEAMS
from tugcore.render.frames import Frames, Results, by_quantity, cargo_in
from tugcore.render.style import COLUMN, GREY, INK, PAGE, TEAM_COLOURS, letter, say_empty
from tugcore.targets.paper.published import CONDITION_LABELS, CONDITIONS, MUTANTS
from tugcore.targets.paper.settings import MeasuredByCondition

_SIGNS = {"plus": 1, "minus": -1}
_SIZES = ("short", "long")
_BARS = 20  # about this many on each side


def plot_wild_type(
    simulation: Frames, decay: Frames, runs: Frames, measured: MeasuredByCondition
) -> Figure:
    figure = Figure(figsize=(PAGE, 2.5))
    lengths, scatter, classes = figure.subplots(1, 3, width_ratios=[1.15, 1.15, 1])
    _run_lengths(lengths, simulation, decay, reach=3.0)
    lengths.legend(
        handles=_histogram_key(),
        loc="upper right",
        handlelength=1,
        fontsize="x-small",
        borderaxespad=0,
    )
    _against_velocity(scatter, runs, "length")
    scatter.set_xlabel("run length (µm)")
    names = [f"{size}_run_velocity_{team}" for team in TEAMS for size in _SIZES]
    ours = by_quantity(simulation).loc[names]
    places = np.array([0, 1, 2.3, 3.3])
    _paired_bars(classes, places, ours, [measured["wt2"].get(q) for q in names])
    classes.set_xticks(places, [f"{size}\n{team}" for team in TEAMS for size in _SIZES])
    classes.set_ymargin(0.25)
    classes.legend(loc="upper left", handlelength=1, borderaxespad=0.2)
    letter(figure.axes)
    return figure


def plot_correlations(runs: Frames) -> Figure:
    figure = Figure(figsize=(PAGE, 2.8))
    times, motors = figure.subplots(1, 2)
    _against_velocity(times, runs, "duration")
    times.set_xlabel("run time (s)")
    _scatter(motors, runs, "length", "bound")
    motors.set(xlabel="absolute run length (µm)", ylabel="mean pulling motors, $n_+$ or $-n_-$")
    motors.axhline(0, color=GREY, lw=0.4)
    motors.legend(loc="center right", markerscale=2, labelspacing=1.2)
    letter(figure.axes)
    return figure


def plot_run_velocities(simulations: Results, measured: MeasuredByCondition) -> Figure:
    figure = Figure(figsize=(PAGE, 4.2))
    centres = 2.8 * np.arange(len(CONDITIONS))
    places = (centres[:, None] + [-0.5, 0.5]).ravel()
    for axes, team in zip(figure.subplots(2, 1, sharey=True), TEAMS, strict=True):
        cells = [(c, f"{size}_run_velocity_{team}") for c in CONDITIONS for size in _SIZES]
        ours = pd.DataFrame([by_quantity(simulations[c]).loc[q] for c, q in cells])
        _paired_bars(axes, places, ours, [measured[c].get(q) for c, q in cells])
        axes.set_xticks(places, _SIZES * len(CONDITIONS), minor=True)
        axes.set_xticks(centres, [CONDITION_LABELS[c] for c in CONDITIONS], fontsize="medium")
        axes.tick_params("x", which="major", length=0, pad=16)
        axes.set_title(f"{team}-end motion")
    letter(figure.axes)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def plot_mutant_run_lengths(simulations: Results, decays: Results) -> Figure:
    figure = Figure(figsize=(PAGE, 2.5))
    for axes, mutant in zip(figure.subplots(1, 3, sharey=True), MUTANTS, strict=True):
        _run_lengths(axes, simulations[mutant], decays[mutant], reach=2.0)
        axes.set_title(CONDITION_LABELS[mutant])
        axes.label_outer()
    letter(figure.axes)
    figure.legend(handles=_histogram_key(), loc="outside lower center", ncols=3)
    return figure


def plot_pause_times(simulation: Frames, decay: Frames) -> Figure:
    figure = Figure(figsize=(COLUMN, 3.0))
    main = figure.subplots()
    inset = main.inset_axes((0.6, 0.64, 0.39, 0.35))
    bins = simulation["pause_time"].assign(total=lambda bins: bins["count"].sum())
    for axes, reach in ((main, 3.0), (inset, 2.0)):
        _bars(axes, bins, decay["pause_time"], sign=1, reach=3.0, bars=30)
        axes.set_xlim(0, reach)
    main.set(xlabel="pause time (s)", ylabel="density of kept pauses (1/s)")
    main.set(yscale="log", ylim=(1e-3, 100))
    inset.tick_params(labelsize="x-small")
    inset.set_xlabel("pause time (s)", size="x-small", labelpad=1)
    inset.set_ylabel("density (1/s)", size="x-small", labelpad=1)
    main.set_title(
        f"decay time {by_quantity(decay, 'decay').at['pause_decay_time', 'value']:.2f} s"
    )
    figure.legend(handles=_histogram_key(), loc="outside lower center", ncols=3)
    return figure


def _histogram_key() -> list[Artist]:
    """No constant, because an artist takes the style that holds when it is made."""
    return [
        Patch(fc=GREY, ec=INK, label="with cut-offs"),
        Patch(fc="white", ec=INK, label="without"),
        Line2D([], [], color=INK, label="fit"),
    ]


def _run_lengths(axes: Axes, simulation: Frames, decay: Frames, reach: float) -> None:
    total = sum(simulation[f"run_length_{team}"]["count"].sum() for team in TEAMS)
    for team, sign in _SIGNS.items():
        name = f"run_length_{team}"
        _bars(axes, simulation[name].assign(total=total), decay[name], sign, reach, _BARS)
    axes.set(xlabel="run length (µm)", ylabel="density of kept runs (1/µm)", yscale="log")
    axes.set_xlim(-reach, reach)
    axes.set_ylim(bottom=2e-3, top=30)


def _bars(
    axes: Axes, bins: pd.DataFrame, curve: pd.DataFrame, sign: int, reach: float, bars: int
) -> None:
    """Both histograms and the fit, all divided by the number of kept segments."""
    total = bins["total"].iloc[0]
    if not total:
        say_empty(axes)
        return
    width = bins["right"].iloc[0] - bins["left"].iloc[0]
    merged = max(round(reach / bars / width), 1)
    shown = bins.iloc[: min(merged * bars, (len(bins) - 1) // merged * merged)]
    groups = shown.groupby(np.arange(len(shown)) // merged)
    for column, colour in (("count_uncut", "white"), ("count", GREY)):
        density = groups[column].sum() / (total * merged * width)
        left = sign * groups["left"].first()
        axes.bar(left, density, sign * merged * width, align="edge", fc=colour, ec=INK, lw=0.3)
    curve = curve[curve["x"] <= reach]
    axes.plot(sign * curve["x"], curve["count"] / total, color=INK)


def _against_velocity(axes: Axes, runs: Frames, column: str) -> None:
    _scatter(axes, runs, column, "velocity")
    edge = axes.get_yaxis_transform()
    for team, text, side in (("plus", "$v_{F+}$", "bottom"), ("minus", "$-v_{F-}$", "top")):
        limit = _SIGNS[team] * getattr(cargo_in(runs), team).forward_velocity
        axes.axhline(limit, color=INK, lw=0.5, ls="--")
        axes.text(1, 1.03 * limit, text, transform=edge, ha="right", va=side)
    axes.set_ylabel("run velocity (µm/s)")
    axes.set_ymargin(0.12)
    axes.legend(loc="center right", markerscale=2, handletextpad=0, borderaxespad=0)


def _scatter(axes: Axes, runs: Frames, x: str, y: str) -> None:
    spearman = runs["correlations"].set_index("name")["value"]
    for team, sign in _SIGNS.items():
        mine = runs["runs"][runs["runs"]["direction"] == sign]
        label = f"{team} runs, ρ = {spearman[f'{x}_{y}_{team}']:.2f}"
        axes.scatter(
            mine[x], sign * mine[y], s=4, c=TEAM_COLOURS[team], lw=0, alpha=0.7, label=label
        )


def _paired_bars(
    axes: Axes, places: np.ndarray, ours: pd.DataFrame, measured: Sequence[Measurement | None]
) -> None:
    heights = [entry[0] if entry else np.nan for entry in measured]
    values = ours["value"]
    errors = ours["stderr"]
    axes.bar(places - 0.2, values, 0.4, yerr=errors, fc=INK, ecolor=GREY, label="simulation")
    axes.bar(places + 0.2, heights, 0.4, fc=GREY, label="experiment")
    for x in places[np.isnan(heights)] + 0.22:
        axes.text(x, 0.01, "no data", rotation=90, ha="center", va="bottom", size="x-small", c=GREY)
    axes.set_ylabel("mean run velocity (µm/s)")

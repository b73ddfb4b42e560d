"""Figs. 5 and 8 to 11: the runs and pauses of lipid droplets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tugcore.inputs.entries import Measurement
from tugcore.model.cargo import TEAMS
from tugcore.pipeline.tasks.common import stored_cargo
from tugcore.plotting.frames import Frames, Results, by_quantity
from tugcore.plotting.runs import (
    SIGNS,
    draw_pause_times,
    draw_run_lengths,
    histogram_key,
    kept_runs,
)
from tugcore.plotting.style import COLUMN, GREY, INK, PAGE, TEAM_COLOURS, letter
from tugcore.targets.paper.published import CONDITION_LABELS, CONDITIONS, MUTANTS
from tugcore.targets.paper.settings import MeasuredByCondition

_SIZES = ("short", "long")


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
    bins = simulation["pause_time"]
    for axes in (main, inset):
        draw_pause_times(axes, bins, reach=3.0, bars=30)
        _fitted_decay(axes, decay["pause_time"], bins["count"].sum(), sign=1, reach=3.0)
    main.set_ylim(1e-3, 100)
    inset.set(xlim=(0, 2.0), yscale="linear")
    inset.set_ylim(bottom=0)
    inset.tick_params(labelsize="x-small")
    inset.set_xlabel("pause time (s)", size="x-small", labelpad=1)
    inset.set_ylabel("density (1/s)", size="x-small", labelpad=1)
    main.set_title(
        f"decay time {by_quantity(decay, 'decay').at['pause_decay_time', 'value']:.2f} s"
    )
    figure.legend(handles=_histogram_key(), loc="outside lower center", ncols=3)
    return figure


def _histogram_key() -> list[Artist]:
    return [*histogram_key(), Line2D([], [], color=INK, label="fit")]


def _run_lengths(axes: Axes, simulation: Frames, decay: Frames, reach: float) -> None:
    draw_run_lengths(axes, simulation, reach)
    for team, sign in SIGNS.items():
        _fitted_decay(axes, decay[f"run_length_{team}"], kept_runs(simulation), sign, reach)
    axes.set_ylim(bottom=2e-3, top=30)


def _fitted_decay(axes: Axes, curve: pd.DataFrame, total: int, sign: int, reach: float) -> None:
    """Divided by the number of kept segments, as the histograms are."""
    if total:
        curve = curve[curve["x"] <= reach]
        axes.plot(sign * curve["x"], curve["count"] / total, color=INK)


def _against_velocity(axes: Axes, runs: Frames, column: str) -> None:
    _scatter(axes, runs, column, "velocity")
    edge = axes.get_yaxis_transform()
    for team, text, side in (("plus", "$v_{F+}$", "bottom"), ("minus", "$-v_{F-}$", "top")):
        limit = SIGNS[team] * getattr(stored_cargo(runs), team).forward_velocity
        axes.axhline(limit, color=INK, lw=0.5, ls="--")
        axes.text(1, 1.03 * limit, text, transform=edge, ha="right", va=side)
    axes.set_ylabel("run velocity (µm/s)")
    axes.set_ymargin(0.12)
    axes.legend(loc="center right", markerscale=2, handletextpad=0, borderaxespad=0)


def _scatter(axes: Axes, runs: Frames, x: str, y: str) -> None:
    spearman = runs["correlations"].set_index("name")["value"]
    for team, sign in SIGNS.items():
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

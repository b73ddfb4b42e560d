"""Wt II under equal and under elastic load sharing."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tugcore.plotting.frames import Results, in_words
from tugcore.plotting.style import GREEN, INK, PAGE, PURPLE, SKY, VERMILION, letter, plain_log_ticks

_SHOWN = ("net_velocity", "run_length_plus", "run_length_minus", "pause_time", "paused_fraction")
_USUAL_STIFFNESS = 320.0  # pN/µm
_LENGTH_COLOURS = (VERMILION, SKY, GREEN, PURPLE)


def sharing_table(simulations: Results) -> pd.DataFrame:
    """The results are named "equal", or "<rest length>/<stiffness>"."""
    tables = []
    for name, result in simulations.items():
        about = {"load_sharing": "equal", "rest_length": np.nan, "stiffness": np.nan}
        if name != "equal":
            length, stiffness = map(float, name.split("/"))
            about = {"load_sharing": "elastic", "rest_length": length, "stiffness": stiffness}
        tables.append(pd.DataFrame(about | dict(result["summary"])))
    table = pd.concat(tables)
    return table.sort_values(["rest_length", "stiffness"], kind="stable", na_position="first")


def plot_load_sharing(simulations: Results, table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(PAGE, 4.4))
    velocities, *panels = figure.subplots(2, 3).ravel()
    colours = dict(zip(table["rest_length"].dropna().unique(), _LENGTH_COLOURS, strict=False))
    stiffnesses = table["stiffness"].dropna().unique()
    nearest = min(stiffnesses, key=lambda each: abs(np.log(each / _USUAL_STIFFNESS)))
    _draw_velocities(velocities, simulations, nearest, colours)
    for axes, quantity in zip(panels, _SHOWN, strict=True):
        _draw_quantity(axes, table[table["quantity"] == quantity], colours)
    letter(figure.axes)
    figure.legend(*velocities.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _draw_velocities(
    axes: Axes, simulations: Results, stiffness: float, colours: dict[float, str]
) -> None:
    def draw(name: str, colour: str, label: str) -> None:
        bins = simulations[name]["velocity"]
        density = bins["count"] / bins["count"].sum() / (bins["right"] - bins["left"])
        axes.stairs(density, [*bins["left"], bins["right"].iloc[-1]], color=colour, label=label)

    draw("equal", INK, label="equal sharing")
    for length, colour in colours.items():
        draw(f"{length}/{stiffness}", colour, label=f"elastic, {1000 * length:g} nm rest length")
    axes.set(xlabel="velocity (µm/s)", ylabel="density (s/µm)", yscale="log")
    axes.set(xlim=(-1.3, 1.3), ylim=(0.01, None), title=f"{stiffness / 1000:g} pN/nm")
    plain_log_ticks(axes.yaxis)


def _draw_quantity(axes: Axes, rows: pd.DataFrame, colours: dict[float, str]) -> None:
    """The first row is that of equal sharing."""
    axes.axhline(rows["value"].iloc[0], color=INK)
    for length, curve in rows.groupby("rest_length"):
        per_nm = curve["stiffness"] / 1000
        axes.errorbar(per_nm, curve["value"], curve["stderr"], fmt="o-", c=colours[length], ms=3)
    axes.set(xlabel="stiffness (pN/nm)", ylabel=in_words(rows["quantity"].iloc[0]), xscale="log")
    axes.set_ylim(min(0, rows["value"].min()), 1.1 * max(rows["value"].max(), 1e-3))
    plain_log_ticks(axes.xaxis)

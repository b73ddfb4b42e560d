"""Wt II under equal and under elastic load sharing."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tugcore.render.frames import Results, in_words
from tugcore.render.style import GREEN, INK, PAGE, PURPLE, SKY, VERMILION, letter, plain_log_ticks

_SHOWN = ("net_velocity", "run_length_plus", "run_length_minus", "pause_time", "paused_fraction")
_USUAL_STIFFNESS = 320.0


def sharing_table(simulations: Results) -> pd.DataFrame:
    """The results are named "equal", or "<rest length>/<stiffness>"."""
    tables = []
    for name, result in simulations.items():
        length, stiffness = (np.nan, np.nan) if name == "equal" else map(float, name.split("/"))
        sharing = "equal" if name == "equal" else "elastic"
        about = {"load_sharing": sharing, "rest_length": length, "stiffness": stiffness}
        tables.append(pd.DataFrame(about | dict(result["summary"])))
    return pd.concat(tables).sort_values(
        ["rest_length", "stiffness"], kind="stable", na_position="first"
    )


def plot_load_sharing(simulations: Results, table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(PAGE, 4.4))
    velocities, *panels = figure.subplots(2, 3).ravel()
    nearest = table["stiffness"].iloc[
        np.nanargmin(np.abs(np.log(table["stiffness"] / _USUAL_STIFFNESS)))
    ]
    lengths = dict(
        zip(table["rest_length"].dropna().unique(), (VERMILION, SKY, GREEN, PURPLE), strict=False)
    )
    curves = [("equal", INK, "equal sharing")]
    curves += [
        (f"{n}/{nearest}", c, f"elastic, {1000 * n:g} nm rest length") for n, c in lengths.items()
    ]
    for name, colour, label in curves:
        bins = simulations[name]["velocity"]
        density = bins["count"] / bins["count"].sum() / (bins["right"] - bins["left"])
        velocities.stairs(
            density, [*bins["left"], bins["right"].iloc[-1]], color=colour, label=label
        )
    velocities.set(
        xlabel="velocity (µm/s)",
        ylabel="density (s/µm)",
        yscale="log",
        xlim=(-1.3, 1.3),
        ylim=(0.01, None),
    )
    velocities.set_title(f"{nearest / 1000:g} pN/nm")
    plain_log_ticks(velocities.yaxis)
    for axes, quantity in zip(panels, _SHOWN, strict=True):
        rows = table[table["quantity"] == quantity]
        axes.axhline(rows["value"].iloc[0], color=INK)
        for length, mine in rows.groupby("rest_length"):
            axes.errorbar(
                mine["stiffness"] / 1000,
                mine["value"],
                mine["stderr"],
                fmt="o-",
                color=lengths[length],
                ms=3,
            )
        axes.set(xlabel="stiffness (pN/nm)", ylabel=in_words(quantity), xscale="log")
        axes.set_ylim(min(0, rows["value"].min()), 1.1 * max(rows["value"].max(), 1e-3))
        plain_log_ticks(axes.xaxis)
    letter(figure.axes)
    figure.legend(*velocities.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure

"""Wt II with further species: do its plus runs slow when it loses dyneins, as the mutants' do?"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tugcore.model.sampling import BATCHES
from tugcore.plotting.frames import Results, by_quantity, in_words
from tugcore.plotting.motility import draw_states
from tugcore.plotting.style import (
    CYCLE,
    PAGE,
    letter,
    letter_at,
    literal,
    motility_label,
    plain_log_ticks,
)
from tugcore.statistics.differences import compared

_QUANTITIES = ["run_velocity_plus", "long_run_velocity_plus", "run_length_plus"]
# Long runs are a class, which other runs enter as they lengthen. So all runs give the verdict.
_VERDICTS = {"run_velocity_plus": ("slower", "faster"), "run_length_plus": ("shorter", "longer")}
_MARKERS = "osD^v"


def species_table(simulations: Results) -> pd.DataFrame:
    """A row for each cargo, number of dyneins and quantity. `change` is from the most dyneins."""
    tables = []
    for cargo in dict.fromkeys(name.rpartition("/")[0] for name in simulations):
        own = {
            int(dyneins): by_quantity(simulation).loc[_QUANTITIES]
            for name, simulation in simulations.items()
            for of, _, dyneins in [name.rpartition("/")]
            if of == cargo
        }
        whole = own[max(own)]
        for dyneins, found in sorted(own.items(), reverse=True):
            ratio = found["value"] / whole["value"]
            way = np.where(ratio > 1, "rises", "falls")
            change = np.where(compared(whole, found, BATCHES)["differs"], way, "no clear change")
            table = found.assign(ratio=ratio, change="" if found is whole else change)
            tables.append(table.reset_index().assign(cargo=cargo, n_minus=dyneins))
    columns = ["cargo", "n_minus", "quantity", "value", "stderr", "ratio", "change"]
    return pd.concat(tables, ignore_index=True)[columns]


def plot_species(table: pd.DataFrame, overviews: Results) -> Figure:
    cargos = sorted(table["cargo"].unique(), key=lambda name: name != "wt2")
    figure = Figure(figsize=(PAGE, 5.0))
    upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=(1.8, 3.2)).flat
    for axes, name in zip(upper.subplots(1, len(cargos), squeeze=False)[0], cargos, strict=True):
        draw_states(axes, overviews[name]["states"], has_scale=False)
        state = overviews[name]["motility"].at[0, "state"]
        axes.set_title(f"{_label(name)} {motility_label(state) if state else ''}")
        axes.set_ylabel("bound minus $n_-$" if name == cargos[0] else "")
        axes.set_xlabel("bound plus $n_+$")

    panels = dict(zip(_QUANTITIES, lower.subplots(1, len(_QUANTITIES)), strict=True))
    for number, name in enumerate(cargos):
        rows = table[table["cargo"] == name]
        style = {"color": CYCLE[number % len(CYCLE)], "marker": _MARKERS[number % len(_MARKERS)]}
        label = f"{_label(name)}{_verdict(rows)}"
        for quantity, own in rows.groupby("quantity"):
            panels[quantity].errorbar(
                own["n_minus"], own["value"], own["stderr"], ms=3.5, lw=1, label=label, **style
            )
    for quantity, axes in panels.items():
        axes.set(xlabel="dyneins $N_-$", ylabel=in_words(quantity))
        axes.xaxis.set(major_locator=MaxNLocator(integer=True), inverted=True)
    panels["run_length_plus"].set_yscale("log")
    plain_log_ticks(panels["run_length_plus"].yaxis)
    letter(figure.axes)
    lower.legend(
        *panels[_QUANTITIES[0]].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=2,
        title="The plus runs with one dynein fewer. The added motors are illustrations.",
    )
    return figure


def caption_of(table: pd.DataFrame) -> str:
    cargos = table["cargo"].nunique()
    lower = f"{letter_at(cargos)}–{letter_at(cargos + len(_QUANTITIES) - 1)}"
    return (
        f"(A–{letter_at(cargos - 1)}) The probability of each pair of bound team totals, darker "
        f"where it is higher, with the maxima circled. ({lower}) The plus runs as dyneins are "
        "taken away, with standard errors. The paper's dynein mutants have shorter runs both ways."
    )


def _label(name: str) -> str:
    return "Wt II" if name == "wt2" else literal(name.replace("_", " "))


def _verdict(rows: pd.DataFrame) -> str:
    """Of the first dynein that is taken away."""
    fewer = rows[rows["n_minus"] == rows["n_minus"].max() - 1].set_index("quantity")
    if fewer.empty:
        return ""
    said = []
    for quantity, (less, more) in _VERDICTS.items():
        ratio, change = fewer.loc[quantity, ["ratio", "change"]]
        way = {"falls": less, "rises": more}.get(change)
        said.append(f"{100 * abs(ratio - 1):.0f} % {way}" if way else f"not clearly {more}")
    return f": {', '.join(said)}"

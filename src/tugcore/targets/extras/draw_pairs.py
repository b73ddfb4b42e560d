"""One kinesin against one dynein complex, beside what Gicking et al. measured."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tugcore.pipeline.settings import Fields
from tugcore.plotting.frames import Results
from tugcore.plotting.style import BLUE, GREEN, GREY, INK, ORANGE, PAGE, letter

_NM = 1000  # in a µm
_LOOKS = {
    "measured": {"color": INK, "marker": "s"},
    "their law": {"color": GREEN, "marker": "D"},
    "elastic": {"color": BLUE, "marker": "o"},
    "equal": {"color": ORANGE, "marker": "^"},
}
_LABELS = {
    "measured": "measured",
    "their law": "springs, their backward law",
    "elastic": "springs, the paper's law",
    "equal": "equal sharing, the paper's law",
}
_SHOWN = (-200, 120)  # nm/s
_SHIFT = 0.18  # between the sources of one pair


def pairs_table(simulations: Results, measured: list[Fields]) -> pd.DataFrame:
    """The results are named "<pair>/<source>". Errors come from their batches."""
    rows = [{"source": "measured", **each} for each in measured]
    for name, result in simulations.items():
        pair, sharing = name.split("/")
        velocity = result["velocities"]["velocity"]
        by_batch = velocity.groupby(result["velocities"]["batch"])
        row = {
            "pair": pair,
            "source": sharing,
            "median": velocity.median(),
            "median_stderr": by_batch.median().sem(),
            "quartile_span": _span(velocity),
            "quartile_span_stderr": by_batch.apply(_span).sem(),
            "lower_quartile": velocity.quantile(0.25),
            "upper_quartile": velocity.quantile(0.75),
        }
        rows.append(row)
    table = pd.DataFrame(rows, columns=list(rows[-1])).assign(unit="µm/s")
    return table.sort_values("pair", kind="stable")


def plot_pairs(simulations: Results, table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(PAGE, 4.2))
    upper, lower = figure.subfigures(2, 1, squeeze=False)[:, 0]
    pairs = list(table["pair"].unique())
    distributions = upper.subplots(1, len(pairs), sharey=True)
    measured = table[table["source"] == "measured"].set_index("pair")
    for axes, pair in zip(distributions, pairs, strict=True):
        _draw_distributions(axes, simulations, pair, measured.at[pair, "median"])
    distributions[0].set_ylabel("share of seconds\nthat are slower")
    medians, spans = lower.subplots(1, 2)
    _draw_statistic(medians, table, "median", label="median (nm/s)")
    _draw_statistic(spans, table, "quartile_span", label="span of the quartiles (nm/s)")
    letter([*distributions, medians, spans])
    lower.legend(*medians.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _span(velocity: pd.Series) -> float:
    return velocity.quantile(0.75) - velocity.quantile(0.25)


def _draw_distributions(axes: Axes, simulations: Results, pair: str, median: float) -> None:
    shares = np.linspace(0, 1, 201)
    for sharing in list(_LOOKS)[1:]:
        velocity = simulations[f"{pair}/{sharing}"]["velocities"]["velocity"]
        axes.plot(_NM * velocity.quantile(shares), shares, color=_LOOKS[sharing]["color"])
    axes.axvline(0, color=GREY, lw=0.4)
    axes.plot(_NM * median, 0.5, "s", color=INK)
    axes.set(xlabel="velocity over 1 s (nm/s)", title=pair, xlim=_SHOWN, ylim=(0, 1))


def _draw_statistic(axes: Axes, table: pd.DataFrame, statistic: str, label: str) -> None:
    pairs = list(table["pair"].unique())
    for shift, (source, look) in enumerate(_LOOKS.items()):
        rows = table[table["source"] == source]
        axes.errorbar(
            rows["pair"].map(pairs.index) + _SHIFT * (shift - (len(_LOOKS) - 1) / 2),
            _NM * rows[statistic],
            _NM * rows[f"{statistic}_stderr"],
            ls="",
            color=look["color"],
            marker=look["marker"],
            label=_LABELS[source],
        )
    axes.axhline(0, color=GREY, lw=0.4)
    axes.set_xticks(range(len(pairs)), pairs)
    axes.set(ylabel=label, xlim=(-0.5, len(pairs) - 0.5))

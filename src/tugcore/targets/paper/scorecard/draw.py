"""The scorecard's numbers: ours against the paper's."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from tugcore.plotting.style import BLUE, GREY, ORANGE, PAGE, PALE, VERMILION, letter

_COLOURS = {"agrees": BLUE, "close": ORANGE, "differs": VERMILION}
_MARKERS = {"Table 3": "o", "Table 4": "s", "other": "^"}


def plot_scorecard(card: pd.DataFrame, agrees: float, close: float) -> Figure:
    numbers = card[card["deviation"].notna() & card["low"].isna()].astype(
        {"paper": float, "ours": float}
    )
    numbers = numbers.assign(
        paper=numbers["paper"].abs(),
        ours=numbers["ours"].abs(),
        source=numbers["artefact"].where(numbers["artefact"].isin(_MARKERS), "other"),
        percent=100 * numbers["deviation"],
    )
    figure = Figure(figsize=(PAGE, 3.2))
    against, deviation = figure.subplots(1, 2)
    colours = {"hue": "verdict", "palette": _COLOURS, "hue_order": list(_COLOURS)}
    markers = {"style": "source", "markers": _MARKERS, "style_order": list(_MARKERS), "s": 14}
    for axes, y in ((against, "ours"), (deviation, "percent")):
        look = colours | markers | {"linewidth": 0.3, "legend": axes is against}
        sns.scatterplot(numbers, x="paper", y=y, ax=axes, **look)
        axes.set(xscale="log", xlabel="paper (pN, µm, s or µm/s)")
    against.axline((1, 1), (2, 2), color=GREY, lw=0.6, zorder=0)
    against.set(yscale="log", ylabel="ours (same units)")
    sns.move_legend(against, "lower right", ncols=2, columnspacing=0.5, handletextpad=0)
    for limit, shade in ((close, "#F0F0F0"), (agrees, PALE)):
        deviation.axhspan(-100 * limit, 100 * limit, fc=shade, zorder=0)
    deviation.set_yscale("symlog", linthresh=100 * close, linscale=1.5)
    deviation.set_ylabel(f"deviation (%), logarithmic past {100 * close:g}")
    for axis in (against.xaxis, against.yaxis, deviation.xaxis, deviation.yaxis):
        axis.set_major_formatter(FormatStrFormatter("%g"))
    letter(figure.axes)
    return figure

"""How each quantity answers to each parameter, as a logarithmic slope.

From two independent simulations, with a parameter's values a factor r apart:

    slope = ln(y₂ / y₁) / ln r        error = √((σ₁ / y₁)² + (σ₂ / y₂)²) / ln r
"""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure

from tugcore.plotting.frames import Results, by_quantity, in_words
from tugcore.plotting.style import INK, PAGE
from tugcore.targets.extras.settings import SlopesFigure

_DARK = 0.6  # of the colour scale, past which text is white


def slopes_table(simulations: Results, settings: SlopesFigure) -> pd.DataFrame:
    tables = {}
    for parameter in dict.fromkeys(name.partition("/")[0] for name in simulations):
        names = [f"{parameter}/{end}" for end in ("low", "high")]
        if set(names) <= set(simulations):
            low, high = (by_quantity(simulations[n]).reindex(settings["quantities"]) for n in names)
            slope = np.log(high["value"] / low["value"])
            stderr = np.hypot(low["stderr"] / low["value"], high["stderr"] / high["value"])
            both = pd.DataFrame({"slope": slope, "stderr": stderr})
            tables[parameter] = both / np.log(settings["factor"])
    return pd.concat(tables, names=["parameter", "quantity"]).reset_index()


def plot_slopes(table: pd.DataFrame) -> Figure:
    order = {"index": table["parameter"].unique(), "columns": table["quantity"].unique()}
    slope, stderr = (
        table.pivot(index="parameter", columns="quantity", values=name).reindex(**order)
        for name in ("slope", "stderr")
    )
    figure = Figure(figsize=(PAGE, 5.2))
    axes = figure.subplots()
    largest = slope.abs().max(axis=None)
    colours = sns.color_palette("vlag", as_cmap=True)
    image = axes.imshow(slope, cmap=colours, norm=CenteredNorm(halfrange=largest), aspect="auto")
    for (row, column), value in np.ndenumerate(slope.to_numpy()):
        text = f"{value:z.2f}\n± {stderr.iloc[row, column]:.1g}".replace("-", "−")
        colour = "white" if abs(value) > _DARK * largest else INK
        if np.isfinite(value):
            axes.text(column, row, text, ha="center", va="center", size="x-small", color=colour)
    quantities = [in_words(name, with_unit=False) for name in slope.columns]
    axes.set_xticks(range(len(quantities)), quantities, rotation=35, ha="right")
    axes.set_yticks(range(len(slope)), [in_words(name, with_unit=False) for name in slope.index])
    figure.colorbar(image, ax=axes, label="d ln quantity / d ln parameter", pad=0.02)
    return figure

"""The picture of a Sobol sample: its indices, ranked."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from tugcore.plotting.frames import in_words
from tugcore.plotting.panels import Panels, rows_of
from tugcore.plotting.style import BLUE, GREY, INK, SKY, VERMILION, literal, say_empty
from tugcore.targets.sweeps.sensitivity import DOMINATING

_BAR = 0.4
_INCHES_A_PARAMETER = 0.17
_COLOURS = {"total": BLUE, "first_order": SKY}
_CAPTION = (
    "The share of a quantity's variance that each parameter accounts for, alone or in total with "
    "all its interactions. A line is a 95 % interval."
)


def index_panels(name: str, table: pd.DataFrame) -> Panels:
    panels = {
        quantity: partial(_draw_indices, own=own)
        for quantity, own in table.groupby("quantity", sort=False)
    }
    keys = [Patch(color=colour, label=in_words(index)) for index, colour in _COLOURS.items()]
    if (table["noise_share"] > 0).any():
        keys.append(Patch(color=GREY, alpha=0.4, label="the simulations' noise"))
    height = 0.8 + _INCHES_A_PARAMETER * max(table["parameter"].nunique(), 4)
    rows = rows_of(panels, columns=2, height=height)
    return Panels(rows, title=literal(name), captions=dict.fromkeys(panels, _CAPTION), keys=keys)


def _draw_indices(axes: Axes, own: pd.DataFrame) -> None:
    first = own.iloc[0]
    words = in_words(first["quantity"], with_unit=False)
    axes.set_title(f"log {words}" if first["scale"] == "log" else words)
    if own["total"].isna().all():
        say_empty(axes, "too many points have no value")
        return
    if first["extremes_share"] > DOMINATING:
        axes.set_title("unreliable", loc="right", color=VERMILION)
    places = np.arange(len(own))
    for side, (index, colour) in zip((-1, 1), _COLOURS.items(), strict=True):
        reach = own[f"{index}_high"] - own[index]
        errors = {"ecolor": INK, "lw": 0.6}
        middle = places + side * _BAR / 2
        axes.barh(middle, own[index], _BAR, color=colour, xerr=reach, error_kw=errors)
    if first["noise_share"] > 0:
        axes.axvspan(0, first["noise_share"], color=GREY, alpha=0.4, lw=0)
    axes.set_yticks(places, [in_words(each, with_unit=False) for each in own["parameter"]])
    axes.set(xlabel="share of the variance", ylim=(len(own) - 0.4, -0.6))
    axes.axvline(0, color=INK, lw=0.5)

"""A cargo's species: how many of each are bound, on average and in time."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from tugcore.plotting.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PURPLE,
    SKY,
    VERMILION,
    literal,
)

_SHADES = {1: (BLUE, SKY, GREEN), -1: (ORANGE, VERMILION, PURPLE), 0: (GREY, INK)}  # by sign
_KINDS = {1: "+", -1: "−", 0: "tether"}
_FREE: dict[str, Any] = {"fc": PALE, "ec": GREY, "lw": 0.4}
_OFF: dict[str, Any] = {"fc": "white", "ec": GREY, "lw": 0.4, "hatch": "/////"}
_ROUNDING = 1e-9


def species_colours(signs: Mapping[str, int]) -> dict[str, str]:
    shades = {sign: cycle(own) for sign, own in _SHADES.items()}
    return {name: next(shades[sign]) for name, sign in signs.items()}


def signs_in(species: pd.DataFrame) -> dict[str, int]:
    return dict(zip(species["species"], species["sign"], strict=True))


def draw_species(axes: Axes, species: pd.DataFrame) -> None:
    """A bar for each, as long as its number."""
    signs = signs_in(species)
    places = np.arange(len(species))
    is_on = species["number"] - species["off"]
    axes.barh(places, species["bound"], color=list(species_colours(signs).values()))
    axes.barh(places, is_on - species["bound"], left=species["bound"], **_FREE)
    axes.barh(places, species["off"], left=is_on, **_OFF)
    labels = [
        name if name in ("plus", "minus") else f"{literal(name)} ({_KINDS[sign]})"
        for name, sign in signs.items()
    ]
    axes.set_yticks(places, labels)
    axes.set(xlabel="mean number", ylim=(len(species) - 0.4, -1.3))
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    keys = [Patch(fc=BLUE, label="bound"), Patch(label="free", **_FREE)]
    if (species["off"] > _ROUNDING).any():
        keys.append(Patch(label="off", **_OFF))
    axes.legend(handles=keys, ncols=3, loc="upper left", handlelength=1, columnspacing=0.8)


def draw_bound(axes: Axes, events: pd.DataFrame, signs: Mapping[str, int]) -> None:
    """Plus motors are stacked upward, and minus motors and then tethers downward."""
    colours = species_colours(signs)
    stacked = {way: np.zeros(len(events)) for way in (1, -1)}
    for name in sorted(signs, key=lambda name: signs[name] == 0):
        way = signs[name] or -1
        start = stacked[way]
        stacked[way] = start + way * events[f"bound_{name}"].to_numpy()
        style: dict[str, Any] = {"fc": colours[name], "lw": 0, "label": literal(name)}
        axes.fill_between(events["time"], start, stacked[way], step="post", **style)
    axes.set(xlabel="time (s)", ylabel="bound motors", xlim=(0, events["time"].iloc[-1]))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_formatter(lambda count, _: f"{abs(count):g}")

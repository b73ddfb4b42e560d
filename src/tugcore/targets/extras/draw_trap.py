"""The figure of Wt II in a trap, beside Table 3's stall forces."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from tugcore.model.cargo import TEAMS
from tugcore.plotting.frames import Frames, by_quantity
from tugcore.plotting.panels import Panels, Row
from tugcore.plotting.style import TEAM_COLOURS
from tugcore.plotting.trap import draw_pulls, draw_trace

_BAR = 0.38


def trap_table(trapped: Frames, free: Frames, published: Mapping[str, float]) -> pd.DataFrame:
    of_pulls = by_quantity(trapped, "estimates")[["value", "stderr"]]
    of_runs = by_quantity(free)[["value", "stderr"]]
    rows = []
    for team in TEAMS:
        rows += [
            (team, "peak of a pull in the trap", *of_pulls.loc[f"pull_peak_force_{team}"]),
            (team, "stall of a pull in the trap", *of_pulls.loc[f"pull_stall_force_{team}"]),
            (team, "Table 3, simulated here", *of_runs.loc[f"stall_force_{team}"]),
            (team, "Table 3, as printed", published[team], None),
        ]
    return pd.DataFrame(rows, columns=["team", "observable", "force", "stderr"])


def trap_panels(trapped: Frames, table: pd.DataFrame) -> Panels:
    whole = trapped["events"].query("is_whole")
    below = {
        "peak_force": partial(draw_pulls, events=whole, column="peak_force"),
        "observables": partial(_draw_observables, table=table),
    }
    return Panels([Row({"trace": partial(draw_trace, measured=trapped, title="")}), Row(below)])


def _draw_observables(axes: Axes, table: pd.DataFrame) -> None:
    for side, (team, colour) in zip((-1, 1), TEAM_COLOURS.items(), strict=True):
        own = table[table["team"] == team]
        places = [place + side * _BAR / 2 for place in range(len(own))]
        axes.barh(places, own["force"], _BAR, xerr=own["stderr"], color=colour, label=team)
    axes.set_yticks(range(len(own)), own["observable"])
    axes.invert_yaxis()
    axes.set_xlabel("force (pN)")
    axes.legend(loc="upper right")

"""The table of a planned experiment."""

import pandas as pd

from tugcore.plotting.frames import Results
from tugcore.power.experiment import Size
from tugcore.power.result import Power, power_of
from tugcore.render.tables import Display
from tugcore.targets.power.settings import PowerFigure
from tugcore.wording import percent

_GROUPS = {"": "a difference is claimed", "fit_": "the fit ranks the true change first"}


def gathered(settings: PowerFigure, batches: Results) -> Power:
    """The last batch may have more repeats than were asked for."""
    outcomes = {}
    for cells, tracks in settings["sizes"]:
        prefix = f"{cells}x{tracks}/"
        own = pd.concat(each["outcomes"] for key, each in batches.items() if key.startswith(prefix))
        outcomes[Size(cells, tracks)] = own[own["repeat"] < settings["repeats"]]
    return power_of(outcomes, settings["has_change"], settings["do_cells_differ"])


def display(name: str, power: Power) -> Display:
    groups = {prefix: words for prefix, words in _GROUPS.items() if f"{prefix}power" in power.table}
    rows = []
    for row in power.table.to_dict("records"):
        rows.append([str(row["cells"]), str(row["tracks"])])
        for prefix in groups:
            ends = f"{100 * row[f'{prefix}low']:.0f} to {percent(row[f'{prefix}high'])}"
            rows[-1] += [percent(row[f"{prefix}power"]), ends]
    columns = [(words, each) for words in groups.values() for each in ("chance", "95 % interval")]
    return Display(
        title=f"Planned experiment {name}",
        caption=f"Each design was simulated {power.table.at[0, 'repeats']} times.",
        header=[("", "cells"), ("", "tracks a cell"), *columns],
        blocks=[rows],
        highlights=[power.conclusion],
        warnings=power.warnings,
    )

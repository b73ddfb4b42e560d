"""The paper's conclusions, drawn anew from each member of Table 2's ensembles."""

import numpy as np
import pandas as pd

from tugcore.model.quantities import bracketed
from tugcore.plotting.frames import Results
from tugcore.targets.paper.effects import net_effect

STATE = "state"
DIRECTION = "direction"
EFFECT = "effect"


def findings_of_members(members: Results, threshold: float) -> dict[tuple[str, str], pd.Series]:
    """By what is concluded, and of which row of Table 3: what each member says.

    A variation is set against the same member of Wt II, and another condition against any one.
    """
    found = {}
    for name, tables in members.items():
        own = tables["members"]
        if "motility" in own:
            found[STATE, name] = own["motility"].map(bracketed)
            found[DIRECTION, name] = pd.Series(np.where(own["mean_velocity"] > 0, "plus", "minus"))
    if "wt2" in members:
        rows = {name: tables["members"] for name, tables in members.items()} | {**members["wt2"]}
        wild_type = rows["members"].to_dict("records")
        for name, table in rows.items():
            pairs = zip(table.to_dict("records"), wild_type, strict=True)
            found[EFFECT, name] = pd.Series([net_effect(*pair, threshold) for pair in pairs])
    return found

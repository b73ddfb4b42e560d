"""Which results moved. A rerun, `tugcore diff` and the check against the baseline all ask here."""

import numpy as np
import pandas as pd

from tugcore.model.sampling import BATCHES
from tugcore.statistics.differences import compared

KEYS = ["of", "at", "name"]  # a cargo or the like, a point along its axes, and a quantity
# A value has a stderr and perhaps a count, or else an interval. A state has only its name.
NUMBER = ["value", "stderr", "count", "low", "high", "state"]
MOVED = "result"
UNJUDGED = "result without an error"
_SIZE_OF_A_LOSS = 0.5  # a value that comes or goes ranks with one that is halved


def moved(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Of two tables with the same rows, those that changed, with the largest changes first.

    A value with an interval has moved if neither value lies in the other's. `kind` is UNJUDGED
    where a value changed that has no error of either sort.
    """
    then, now = before["value"], after["value"]
    judged = compared(before, after, BATCHES)
    has_interval = before["high"].notna() | after["high"].notna()
    is_inside = now.between(before["low"], before["high"]) | then.between(
        after["low"], after["high"]
    )
    states = before["state"], after["state"]
    is_new_state = (states[0] != states[1]) & (states[0] != "") & (states[1] != "")
    has_moved = judged["differs"].mask(has_interval, ~is_inside) | is_new_state
    is_changed = ~np.isclose(then, now, rtol=1e-8, atol=0) & then.notna() & now.notna()
    is_unjudged = is_changed & ~has_interval & judged["allowed"].isna()

    size = ((now - then).abs() / np.maximum(now.abs(), then.abs())).fillna(_SIZE_OF_A_LOSS)
    table = after[KEYS].assign(
        kind=np.where(has_moved, MOVED, UNJUDGED),
        before=then.astype(object).mask(is_new_state, states[0]),
        after=now.astype(object).mask(is_new_state, states[1]),
        before_stderr=before["stderr"],
        after_stderr=after["stderr"],
        size=size.mask(is_new_state, np.inf),
    )
    table = table[has_moved | is_unjudged]
    table = table.sort_values(["kind", "size"], ascending=[True, False], kind="stable")
    return table.drop(columns="size")

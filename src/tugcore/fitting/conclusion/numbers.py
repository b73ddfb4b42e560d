"""What a scan says of the motor numbers. `scan` is that of a `Fit`."""

import pandas as pd

from tugcore.wording import listed, numbers_in_words

_MOST_NAMED = 4


def allowed_numbers(scan: pd.DataFrame) -> str:
    """A clause; empty if nothing was scanned."""
    if len(scan) < 2:
        return ""
    allowed = _numbers(scan[scan["is_allowed"]].sort_values("above_best", kind="stable"))
    named = [numbers_in_words(row) for row in allowed.to_dict("records")]
    if len(named) > _MOST_NAMED:
        return (
            f"the data allow {len(named)} of the {len(scan)} motor numbers tried, best {named[0]}"
        )
    if len(named) == 1:
        return f"of the motor numbers tried, the data allow only {named[0]}"
    named[0] += " (the best)"
    return f"the data allow motor numbers of {listed(named, 'or')}"


def largest_allowed_warnings(scan: pd.DataFrame) -> list[str]:
    """Intervals span only the numbers that were tried."""
    tried = _numbers(scan)
    allowed = tried[scan["is_allowed"]]
    reached = [
        f"{name} = {own.max()}"
        for name, own in tried.items()
        if own.min() < own.max() == allowed[name].max()
    ]
    if not reached:
        return []
    return [
        f"the largest motor number tried is allowed ({', '.join(reached)}), so more motors may fit "
        "too, with values outside these intervals; add larger numbers to the scan"
    ]


def _numbers(scan: pd.DataFrame) -> pd.DataFrame:
    return scan.filter(regex="^n_")

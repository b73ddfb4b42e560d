"""The tables that sets of tracks and of traces have alike."""

import pandas as pd

from tugcore.plotting.frames import Frames, Results
from tugcore.plotting.headline import is_polar, label_of
from tugcore.render.tables import MISSING, Display, Marked, rounded, with_error
from tugcore.targets.experiments.settings import TracksFigure
from tugcore.units import unit_of
from tugcore.wording import Conclusion, quoted


def stacked(measured: Results, table: str) -> pd.DataFrame:
    tables = {condition: result[table] for condition, result in measured.items()}
    return pd.concat(tables, names=["condition"]).reset_index(level=0)


def summary_header(measured: Results) -> list[tuple[str, str]]:
    columns = [(condition, heading) for condition in measured for heading in ("value", "count")]
    return [("", "quantity"), *columns]


def summary_rows(estimates: pd.DataFrame, measured: Results) -> list[list[str]]:
    rows = []
    for quantity, by_condition in _as_shown(estimates, measured).groupby("quantity", sort=False):
        row = [label_of(quantity, measured)]
        for entry in by_condition.itertuples():
            row += [with_error(entry.value, entry.stderr), str(entry.count)]
        rows.append(row)
    return rows


def comparison(
    settings: TracksFigure, compared: Frames, measured: Results, kind: str = "Tracks"
) -> tuple[pd.DataFrame, Display]:
    tidy = _without_forces(compared["table"])
    reference = settings["reference"]
    blocks = []
    for _, own in tidy[tidy["condition"] != reference].groupby("condition", sort=False):
        rows = []
        for row in _as_shown(own, measured).itertuples():
            numbers = map(rounded, (row.value, row.reference, row.difference))
            interval = (
                f"{rounded(row.low)} to {rounded(row.high)}" if pd.notna(row.low) else MISSING
            )
            p_value = rounded(row.p_value, digits=2)
            cells = [label_of(row.quantity, measured), *numbers, interval, p_value]
            marked = [Marked(cell, "holds") if row.holds else cell for cell in cells]
            rows.append([row.condition, *marked])
        blocks.append(rows)
    interval = f"{settings['confidence'] * 100:g} % interval"
    headings = [
        "condition",
        "quantity",
        "value",
        f"in {quoted(reference)}",
        "difference",
        interval,
        "p",
    ]
    tidy.insert(len(tidy.columns) - 1, "unit", tidy["quantity"].map(unit_of))
    test = "Student's t within pairs" if settings["paired"] else "Welch's t between the replicates"
    finding, details = Conclusion.from_text(compared["conclusion"].at[0, "text"])
    return tidy, Display(
        title=f"{kind} {settings['title']}: conditions compared",
        caption=f"Each difference is tested by {test}, if there are three or more. "
        "The p-values do not allow for their number; the marked differences hold even so.",
        header=[("", heading) for heading in headings],
        blocks=blocks,
        highlights=[finding],
        details=list(details),
        warnings=list(compared["warnings"]["text"]),
    )


def _as_shown(table: pd.DataFrame, measured: Results) -> pd.DataFrame:
    """With unknown polarity, each quantity for minus repeats that for plus."""
    return table if is_polar(measured) else table[~table["quantity"].str.endswith("_minus")]


def _without_forces(table: pd.DataFrame) -> pd.DataFrame:
    """Tracks show none."""
    return table[~table["quantity"].str.startswith("stall_force")].copy()

"""The tables of a set of tracks."""

import pandas as pd

from tugcore.inputs.units import unit_of
from tugcore.model.camera import ATTACHMENT
from tugcore.plotting.frames import Frames, Results
from tugcore.plotting.headline import headline_quantities, is_polar, label_of
from tugcore.render.tables import MISSING, Display, Marked, rounded, with_error
from tugcore.targets.tracks.settings import TracksFigure
from tugcore.tracks.left_out import about_left_out


def stacked(measured: Results, table: str) -> pd.DataFrame:
    tables = {condition: result[table] for condition, result in measured.items()}
    return pd.concat(tables, names=["condition"]).reset_index(level=0)


def summary(name: str, measured: Results) -> tuple[pd.DataFrame, Display]:
    tidy = _without_forces(stacked(measured, "estimates"))
    # Only a condition with tracks across the plus end has the share that goes one way.
    in_all = tidy.groupby("quantity")["condition"].transform("size") == len(measured)
    shown = tidy[in_all]
    is_attachment = shown["quantity"].isin(ATTACHMENT)
    if is_attachment.any():  # detachment ends most of their runs, which leaves those rows empty
        is_seen = shown.groupby("quantity")["value"].transform("count") > 0
        shown = pd.concat([shown[is_attachment], shown[is_seen & ~is_attachment]])

    highlights = []
    warnings = []
    for condition, result in measured.items():
        where = f"{condition}: " if len(measured) > 1 else ""
        used = result["tracks"].query("left_out == ''")
        count = len(result["replicates"])
        in_replicates = f" in {count} replicates" if count > 1 else ""
        highlights.append(
            f"{where}{len(used)} tracks of {used['points'].sum()} points{in_replicates}, "
            f"with a median noise of {1000 * used['noise'].median():.0f} nm"
        )
        highlights += [where + text for text in about_left_out(result["tracks"])]
        warnings += [where + text for text in result["said"]["text"]]
    tidy.insert(len(tidy.columns) - 1, "unit", tidy["quantity"].map(unit_of))
    return tidy, Display(
        title=f"Tracks {name}",
        caption="Noise hides short runs, so these are longer than a simulation's; fit the tracks, "
        "not this table. Brackets hold the standard error of the last digits. With three or "
        "more replicates, it comes from the scatter between them.",
        header=summary_header(measured),
        blocks=[summary_rows(shown, measured)],
        highlights=highlights,
        warnings=warnings,
    )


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
    headings = ["condition", "quantity", "value", f"in {reference}", "difference", interval, "p"]
    tidy.insert(len(tidy.columns) - 1, "unit", tidy["quantity"].map(unit_of))
    test = "Student's t within pairs" if settings["paired"] else "Welch's t between the replicates"
    return tidy, Display(
        title=f"{kind} {settings['title']}: conditions compared",
        caption=f"Each difference is tested by {test}, if there are three or more. "
        "The p-values do not allow for their number; the marked differences hold even so.",
        header=[("", heading) for heading in headings],
        blocks=blocks,
        highlights=list(compared["conclusion"]["text"]),
        warnings=list(compared["warnings"]["text"]),
    )


def replicates(name: str, measured: Results) -> tuple[pd.DataFrame, Display]:
    every = stacked(measured, "replicates")
    tidy = every.drop(columns=every.filter(like="stall").columns)
    shown = headline_quantities(measured)
    blocks = [
        [
            [condition, row["replicate"], str(row["tracks"]), *map(rounded, row[list(shown)])]
            for _, row in result["replicates"].iterrows()
        ]
        for condition, result in measured.items()
    ]
    headings = ["condition", "replicate", "tracks", *shown.values()]
    return tidy, Display(
        title=f"Tracks {name}: replicates",
        caption="Each replicate's own values. The CSV file has every quantity.",
        header=[("", heading) for heading in headings],
        blocks=blocks,
    )


def _as_shown(table: pd.DataFrame, measured: Results) -> pd.DataFrame:
    """With unknown polarity, each quantity for minus repeats that for plus."""
    return table if is_polar(measured) else table[~table["quantity"].str.endswith("_minus")]


def _without_forces(table: pd.DataFrame) -> pd.DataFrame:
    """Tracks show none."""
    return table[~table["quantity"].str.startswith("stall_force")].copy()

"""The tables of a set of tracks."""

import pandas as pd

from tugcore.model.camera import ATTACHMENT
from tugcore.plotting.frames import Results
from tugcore.plotting.headline import headline_quantities
from tugcore.render.tables import Display, rounded
from tugcore.targets.experiments.tabulate import (
    _without_forces,
    stacked,
    summary_header,
    summary_rows,
)
from tugcore.tracks.measuring.measure import about_left_out
from tugcore.units import unit_of
from tugcore.wording import counted_tracks, quoted


def summary(name: str, measured: Results) -> tuple[pd.DataFrame, Display]:
    tidy = _without_forces(stacked(measured, "estimates"))
    # Only a condition with tracks across the plus end has the share that goes one way.
    in_all = tidy.groupby("quantity")["condition"].transform("size") == len(measured)
    shown = tidy[in_all]
    is_attachment = shown["quantity"].isin(ATTACHMENT)
    if is_attachment.any():  # detachment ends most of their runs, which leaves those rows empty
        is_seen = shown.groupby("quantity")["value"].transform("count") > 0
        shown = pd.concat([shown[is_attachment], shown[is_seen & ~is_attachment]])

    counts = []
    left_out = []
    warnings = []
    for condition, result in measured.items():
        where = f"{quoted(condition)}: " if len(measured) > 1 else ""
        used = result["tracks"].query("left_out == ''")
        counted = counted_tracks(len(used), used["points"].sum(), len(result["replicates"]))
        noise = f"{1000 * used['noise'].median():.0f} nm"
        counts.append(f"{where}{counted}. Their median noise is {noise}.")
        left_out += [where + text for text in about_left_out(result["tracks"])]
        warnings += [where + text for text in result["said"]["text"]]
    is_compared = len(measured) > 1  # the comparison then has the finding
    tidy.insert(len(tidy.columns) - 1, "unit", tidy["quantity"].map(unit_of))
    return tidy, Display(
        title=f"Tracks {name}",
        caption="Noise hides short runs, so these are longer than a simulation's; fit the tracks, "
        "not this table. Brackets hold the standard error of the last digits. With three or "
        "more replicates, it comes from the scatter between them.",
        header=summary_header(measured),
        blocks=[summary_rows(shown, measured)],
        highlights=[] if is_compared else counts,
        details=[*counts, *left_out] if is_compared else left_out,
        warnings=warnings,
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

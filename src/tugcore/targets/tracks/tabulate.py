"""The tables of a set of tracks."""

import pandas as pd

from tugcore.inputs.units import unit_of
from tugcore.render.frames import Results, in_words
from tugcore.render.tables import Display, with_error


def stacked(measured: Results, table: str) -> pd.DataFrame:
    tables = {condition: result[table] for condition, result in measured.items()}
    return pd.concat(tables, names=["condition"]).reset_index(level=0)


def summary(name: str, measured: Results) -> tuple[pd.DataFrame, Display]:
    every = stacked(measured, "summary")
    tidy = every[~every["quantity"].str.startswith("stall")]  # tracks show no force
    rows = []
    for quantity, by_condition in tidy.groupby("quantity", sort=False):
        row = [in_words(quantity)]
        for entry in by_condition.itertuples():
            row += [with_error(entry.value, entry.stderr), str(entry.count)]
        rows.append(row)

    highlights = []
    warnings = []
    for condition, result in measured.items():
        where = f"{condition}: " if len(measured) > 1 else ""
        used = result["tracks"].query("left_out == ''")
        highlights.append(
            f"{where}{len(used)} tracks of {used['points'].sum()} points, "
            f"with a median noise of {1000 * used['noise'].median():.0f} nm"
        )
        warnings += [where + text for text in result["said"]["text"]]
    columns = [(condition, heading) for condition in measured for heading in ("value", "count")]
    return tidy.assign(unit=tidy["quantity"].map(unit_of)), Display(
        title=f"Tracks {name}",
        caption="Noise hides short runs, so these are longer than a simulation's; fit the tracks, "
        "not this table. Brackets hold the standard error of the last digit.",
        header=[("", "quantity"), *columns],
        blocks=[rows],
        highlights=highlights,
        warnings=warnings,
    )

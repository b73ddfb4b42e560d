"""The tables of a set of tracks."""

import pandas as pd

from tugcore.inputs.units import unit_of
from tugcore.render.frames import Results, in_words
from tugcore.render.tables import Layout, with_error


def stacked(measured: Results, table: str) -> pd.DataFrame:
    tables = {condition: result[table] for condition, result in measured.items()}
    return pd.concat(tables, names=["condition"]).reset_index(level=0)


def summary(name: str, measured: Results) -> tuple[pd.DataFrame, Layout]:
    tidy = stacked(measured, "summary").query("not quantity.str.startswith('stall')")
    rows = [
        [
            in_words(quantity),
            *(
                cell
                for r in rows.itertuples()
                for cell in (with_error(r.value, r.stderr), str(r.count))
            ),
        ]
        for quantity, rows in tidy.groupby("quantity", sort=False)
    ]
    said = []
    for condition, result in measured.items():
        used, where = (
            result["tracks"].query("left_out == ''"),
            f"{condition}: " * (len(measured) > 1),
        )
        counts = f"{len(used)} tracks of {used['points'].sum()} points"
        said.append(
            f"{where}{counts}, with a median noise of {1000 * used['noise'].median():.0f} nm"
        )
        said += [where + text for text in result["said"]["text"]]
    return tidy.assign(unit=tidy["quantity"].map(unit_of)), Layout(
        f"Tracks {name}",
        "Noise hides short runs, so these are longer than a simulation's; fit the tracks, not this "
        "table. Brackets hold the standard error of the last digit.",
        [("", "quantity"), *((c, heading) for c in measured for heading in ("value", "count"))],
        [rows],
        highlights=said,
    )

"""The statistics of one cargo."""

from typing import Any

import pandas as pd

from tugcore.errors import no_samples
from tugcore.model.listing import as_listed, listing_of
from tugcore.pipeline.tasks.common import stored_cargo
from tugcore.plotting.frames import Frames, in_words
from tugcore.render.tables import Display, with_error
from tugcore.targets.cargos.statistics import motility_of, numbers_of
from tugcore.units import unit_of

_WHY_MISSING = {
    "simulated": "no samples; simulate for longer or relax the camera's cut-offs",
    "exact": "the cargo never starts or ends such motion",
}


def statistics(name: str, simulation: Frames, overview: Frames) -> tuple[pd.DataFrame, Display]:
    tidy = numbers_of(simulation, overview)
    tidy["unit"] = tidy["quantity"].map(unit_of)
    tidy["note"] = tidy["method"].map(_WHY_MISSING).where(tidy["value"].isna(), "")
    by_method = tidy.groupby("method", sort=False)

    missing = tidy["quantity"][tidy["value"].isna() & (tidy["method"] == "simulated")]
    caption = "Brackets hold the standard error of the last digit. Its parameters come last."
    state = motility_of(overview)
    if state:
        caption = f"The motility state is {state}. {caption}"
    listing = listing_of(stored_cargo(overview))
    given = [[in_words(key), as_listed(key, value), "given", ""] for key, value in listing.items()]
    tidy = pd.concat([tidy, _parameter_rows(listing)], ignore_index=True).assign(motility=state)
    return tidy, Display(
        title=name,
        caption=caption,
        header=[("", heading) for heading in ("quantity", "value", "count", "note")],
        blocks=[[_cells(row) for row in rows.itertuples()] for _, rows in by_method] + [given],
        warnings=[no_samples(missing)] if len(missing) else [],
    )


def _parameter_rows(listing: dict[str, Any]) -> pd.DataFrame:
    """One that is no number stands in the note."""
    rows = []
    for name, value in listing.items():
        is_number = isinstance(value, float)
        cell = {"value": value} if is_number else {"note": as_listed(name, value)}
        unit = unit_of(name) if is_number else ""
        rows.append({"quantity": name, "method": "given", "unit": unit, "note": "", **cell})
    return pd.DataFrame(rows)


def _cells(row: Any) -> list[str]:
    count = f"{row.count:.0f}" if row.method == "simulated" else "exact"
    return [in_words(row.quantity), with_error(row.value, row.stderr), count, row.note]

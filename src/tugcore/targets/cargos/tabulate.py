"""The statistics of one cargo."""

from typing import Any

import pandas as pd

from tugcore.errors import no_samples
from tugcore.model.quantities import bracketed
from tugcore.plotting.frames import Frames, in_words
from tugcore.render.tables import Display, with_error
from tugcore.units import unit_of

_WHY_MISSING = {
    "simulated": "no samples; simulate for longer or relax the camera's cut-offs",
    "exact": "the cargo never starts or ends such motion",
}


def statistics(name: str, simulation: Frames, overview: Frames) -> tuple[pd.DataFrame, Display]:
    simulated = simulation["summary"].assign(method="simulated")
    exact = overview["exact"].assign(method="exact")
    tidy = pd.concat([simulated, exact], ignore_index=True)
    tidy["unit"] = tidy["quantity"].map(unit_of)
    tidy["note"] = tidy["method"].map(_WHY_MISSING).where(tidy["value"].isna(), "")
    by_method = tidy.groupby("method", sort=False)

    missing = simulated["quantity"][simulated["value"].isna()]
    caption = "Brackets hold the standard error of the last digit."
    state = overview["motility"]["state"][0]
    if state:
        caption = f"The motility state is {bracketed(state)}. {caption}"
    return tidy, Display(
        title=name,
        caption=caption,
        header=[("", heading) for heading in ("quantity", "value", "count", "note")],
        blocks=[[_cells(row) for row in rows.itertuples()] for _, rows in by_method],
        warnings=[no_samples(missing)] if len(missing) else [],
    )


def _cells(row: Any) -> list[str]:
    count = f"{row.count:.0f}" if row.method == "simulated" else "exact"
    return [in_words(row.quantity), with_error(row.value, row.stderr), count, row.note]

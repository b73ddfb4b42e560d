"""The statistics of one cargo."""

import pandas as pd

from tugcore.exact.names import bracketed
from tugcore.inputs.units import unit_of
from tugcore.render.frames import Frames, in_words
from tugcore.render.tables import Layout, with_error


def statistics(name: str, simulation: Frames, overview: Frames) -> tuple[pd.DataFrame, Layout]:
    simulated = simulation["summary"].assign(method="simulated")
    tidy = pd.concat([simulated, overview["exact"].assign(method="exact")], ignore_index=True)
    tidy["unit"] = tidy["quantity"].map(unit_of)
    reasons = {
        "simulated": "no samples; simulate for longer or relax the camera's cut-offs",
        "exact": "the cargo never starts or ends such motion",
    }
    tidy["note"] = tidy["method"].map(reasons).where(tidy["value"].isna(), "")
    blocks = [
        [
            [
                in_words(row.quantity),
                with_error(row.value, row.stderr),
                f"{row.count:.0f}" if method == "simulated" else "exact",
                row.note,
            ]
            for row in rows.itertuples()
        ]
        for method, rows in tidy.groupby("method", sort=False)
    ]
    state = overview["motility"]["state"][0]
    return tidy, Layout(
        name,
        f"The motility state is {bracketed(state)}. " * bool(state)
        + "Brackets hold the standard error of the last digit.",
        [("", heading) for heading in ("quantity", "value", "count", "note")],
        blocks,
    )

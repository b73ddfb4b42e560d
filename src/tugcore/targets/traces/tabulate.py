"""The summary of a set of traces."""

import pandas as pd

from tugcore.plotting.frames import Results
from tugcore.render.tables import Display
from tugcore.targets.experiments.tabulate import stacked, summary_header, summary_rows
from tugcore.targets.traces.settings import TracesFigure
from tugcore.traces.measure import TOO_SHORT, too_short
from tugcore.units import unit_of
from tugcore.wording import quoted


def summary(settings: TracesFigure, measured: Results) -> tuple[pd.DataFrame, Display]:
    tidy = stacked(measured, "estimates")
    tidy["unit"] = tidy["quantity"].map(unit_of)
    rules = next(iter(measured.values()))["recording"].iloc[0]
    counts = []
    warnings = list(settings["warnings"])
    for condition, result in measured.items():
        where = f"{quoted(condition)}: " if len(measured) > 1 else ""
        count = len(result["replicates"])
        in_replicates = f" in {count} replicates" if count > 1 else ""
        dropped = result["estimates"].set_index("quantity").at[TOO_SHORT, "value"]
        counts.append(
            f"{where}{len(result['events'])} pulls{in_replicates}; "
            f"{too_short(dropped, rules['shortest'])}."
        )
        warnings += [where + text for text in result["said"]["text"]]
    is_compared = len(measured) > 1  # the comparison then has the finding
    return tidy, Display(
        title=f"Traces {settings['title']}",
        caption=f"A pull stays past {rules['threshold']:g} pN for {rules['shortest']:g} s or more. "
        "Its forces are those of whichever motors are bound; for one motor's stall force, fit the "
        "traces. Brackets hold the standard error of the last digits.",
        header=summary_header(measured),
        blocks=[summary_rows(tidy, measured)],
        highlights=[] if is_compared else counts,
        details=counts if is_compared else [],
        warnings=warnings,
    )

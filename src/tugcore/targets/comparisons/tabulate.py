"""A comparison of cargos, as the workflow writes it."""

from typing import Any

import pandas as pd

from tugcore.model.listing import as_listed
from tugcore.plotting.frames import in_words
from tugcore.render.tables import MISSING, Display, Marked, with_error
from tugcore.targets.comparisons.contrast import Contrast
from tugcore.units import unit_of
from tugcore.wording import quoted


def tabulate(title: str, contrast: Contrast) -> tuple[pd.DataFrame, Display]:
    reference, *others = contrast.motility
    tidy = contrast.table.reset_index()
    tidy["unit"] = tidy["quantity"].map(unit_of)
    tidy["motility"] = tidy["cargo"].map(contrast.motility)

    def without_ratios(label: str, cells: list[str]) -> list[str]:
        return [label, cells[0], *(cell for each in cells[1:] for cell in (each, ""))]

    parameters = [
        without_ratios(in_words(name), [_given(name, value) for value in values])
        for name, values in contrast.parameters.iterrows()
    ]
    states = [state or MISSING for state in contrast.motility.values()]
    numbers = [without_ratios("motility state", states)]
    for quantity, rows in tidy.groupby("quantity", sort=False):
        by_cargo = {row.cargo: row for row in rows.itertuples()}
        cells = [_cells(by_cargo.get(name)) for name in contrast.motility]
        numbers.append([in_words(quantity), cells[0][0], *(c for own in cells[1:] for c in own)])
    columns = [(name, heading) for name in others for heading in ("value", "ratio")]
    finding, details = contrast.conclusions, []
    if len(others) > 1:
        changed = tidy.loc[tidy["differs"], "cargo"].nunique()
        finding = [
            f"{changed} of {len(others)} cargos behave differently from {quoted(reference)}."
        ]
        details = contrast.conclusions
    return tidy, Display(
        title=f"Comparison {title}",
        caption=f"The parameters that differ, and each quantity with its ratio to {reference}. "
        "Brackets hold the standard error of the last digit. Marked values differ by more than "
        "the simulations' errors explain, with their number allowed for.",
        header=[("", ""), (reference, "value"), *columns],
        blocks=[block for block in (parameters, numbers) if block],
        highlights=finding,
        details=details,
    )


def _given(name: str, value: Any) -> str:
    return MISSING if pd.isna(value) else as_listed(name, value)


def _cells(row: Any) -> list[str]:
    if row is None:
        return [MISSING, MISSING]
    cells = [with_error(row.value, row.stderr), with_error(row.ratio, row.ratio_stderr)]
    return [Marked(cell, "holds") if row.differs else cell for cell in cells]

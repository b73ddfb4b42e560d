"""Tables of measured quantities. docs/fitting.md shows the layouts.

Every number, unit, column and sheet is used, or is named in a warning, or stops the read.
"""

import warnings
from os import PathLike
from typing import TYPE_CHECKING, Any

from tugcore.errors import InputError
from tugcore.inputs.blocks import find_blocks, texts
from tugcore.inputs.layout import Layout
from tugcore.inputs.sheets import Warn, read_sheets
from tugcore.inputs.table import Entry, Measurement, Table, measurement
from tugcore.inputs.vocabulary import (
    read_label,
    role_of,
)

if TYPE_CHECKING:
    import pandas as pd

UNNAMED = "data"


def read_measurements(
    path: "str | PathLike[str] | pd.DataFrame", *, outward: str | None = None
) -> dict[str, dict[str, Measurement]]:
    """Read a text file, a workbook or a DataFrame into {condition: {quantity: (value, error)}}.

    A table without conditions has the single condition "data". Missing values are left out.
    `outward` is "plus" or "minus", for a table that says inward and outward.
    """
    said: list[str] = []
    entries = read_entries(path, outward, said.append)
    for message in dict.fromkeys(said):
        warnings.warn(message, stacklevel=2)
    return by_condition(entries)


def by_condition(entries: list[Entry]) -> dict[str, dict[str, Measurement]]:
    found: dict[str, dict[str, Measurement]] = {}
    for entry in entries:
        found.setdefault(entry.condition, {})[entry.quantity] = measurement(
            entry.value, entry.error, entry.replicates
        )
    return found


def read_entries(source: Any, outward: str | None, warn: Warn) -> list[Entry]:
    if outward is not None and str(outward) not in ("plus", "minus"):
        raise InputError(f"outward must be 'plus' or 'minus', not {outward!r}")
    sheets = read_sheets(source, lambda t: bool(t and (role_of(t) or not read_label(t).name)), warn)
    layouts = [Layout(sheet, block) for sheet in sheets for block in find_blocks(sheet)]
    where = sheets[0].source if sheets else source
    if not layouts:
        needs = "the columns quantity and value, or one for each quantity, with numbers below"
        raise InputError(f"{where}: found no heading row; it needs {needs}")
    for sheet in sheets:
        if not any(layout.sheet is sheet for layout in layouts):
            warn(f"{sheet}: not used, because it has no heading that names a quantity")
    tables = [Table(layout, _caption(layout, layouts), outward, warn) for layout in layouts]
    factors: dict[str, set[tuple[str, ...]]] = {}
    for table in tables:
        for name, further, _ in table.groups:
            factors.setdefault(name.casefold(), set()).add(tuple(f.casefold() for f in further))
    entries: dict[tuple[str, str], Entry] = {}
    spelling: dict[str, str] = {}
    for table in tables:
        for (name, further, quantity), cells in table.groups.items():
            # A factor joins the name if it tells any one condition's data apart.
            parts = [
                f
                for k, f in enumerate(further)
                if any(len({t[k : k + 1] for t in ts}) > 1 for ts in factors.values())
            ]
            name = " ".join(filter(None, [name, *parts])) or UNNAMED
            name = spelling.setdefault(name.casefold(), name)
            if (name, quantity) in entries:
                raise table.twice(cells[0][0].cell, quantity, name)
            if entry := table.entry(name, quantity, cells):
                entries[name, quantity] = entry
        table.report()
    if not entries:
        raise InputError(f"{where}: every value is missing; fill in at least one")
    return list(entries.values())


def _caption(layout: Layout, layouts: list[Layout]) -> tuple[str, str]:
    """The sheet's name, and the title of one among several tables on it."""
    siblings = [other for other in layouts if other.sheet is layout.sheet]
    titles = layout.block.titles if any(other.block.titles for other in siblings[1:]) else []
    return layout.sheet.name, texts(titles[-1])[0].text if titles else ""

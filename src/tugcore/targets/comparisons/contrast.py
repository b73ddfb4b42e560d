"""Cargos against the first of them: where their parameters differ, and their numbers."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.model.listing import as_listed, differing, listing_of
from tugcore.model.sampling import BATCHES
from tugcore.pipeline.tasks.common import stored_cargo
from tugcore.statistics.differences import compared
from tugcore.targets.cargos.statistics import motility_of, numbers_of
from tugcore.wording import listed, quoted

Results = Mapping[str, Mapping[str, pd.DataFrame]]  # by cargo, with the reference first


class Contrast(NamedTuple):
    """The fields of a `CargoComparison`."""

    table: pd.DataFrame
    parameters: pd.DataFrame
    motility: dict[str, str]
    conclusions: list[str]


def contrast_of(overviews: Results, simulations: Results) -> Contrast:
    listings = {name: listing_of(stored_cargo(each)) for name, each in overviews.items()}
    names = differing(listings.values())
    parameters = pd.DataFrame(
        {cargo: [_cell(name, own.get(name)) for name in names] for cargo, own in listings.items()},
        index=pd.Index(names, name="parameter"),
    )
    table = _against_the_first(overviews, simulations)
    motility = {name: motility_of(each) for name, each in overviews.items()}
    reference, *others = listings
    conclusions = []
    for name in others:
        changed = differing([listings[reference], listings[name]])
        differs = table.loc[name].dropna(subset=["value", "reference"], how="all")["differs"]
        said = f"{quoted(name)} is the same cargo as {quoted(reference)}."
        if changed:
            said = (
                f"{quoted(name)} differs from {quoted(reference)} in {_some(changed)}, and so in "
            )
            said += f"{differs.sum()} of {len(differs)} quantities."
        if motility[name] and motility[reference] and motility[name] != motility[reference]:
            said += f" Its motility state is {motility[name]}, against {motility[reference]}."
        conclusions.append(said)
    return Contrast(table, parameters, motility, conclusions)


def _against_the_first(overviews: Results, simulations: Results) -> pd.DataFrame:
    """For independent simulations, the ratio r = x/x₀ has the error √(s² + r²s₀²) / |x₀|."""
    by_cargo = {}
    for name, overview in overviews.items():
        own = numbers_of(simulations[name], overview).set_index("quantity")
        own.loc[own["method"] == "exact", "stderr"] = 0.0
        by_cargo[name] = own[["value", "stderr", "count"]]
    table = pd.concat(by_cargo, names=["cargo"])
    reference, first = next(iter(by_cargo.items()))
    quantities = table.index.get_level_values("quantity")
    against = first.reindex(quantities).set_axis(table.index)
    is_reference = table.index.get_level_values("cargo") == reference
    is_compared = ~is_reference & quantities.isin(first.index)

    # A ratio to something that may be zero says nothing.
    judged = compared(against, against.assign(value=0.0, stderr=0.0), BATCHES)
    below = against["value"].where(judged["differs"] & np.isfinite(against["value"]))
    ratio = table["value"] / below
    error = np.hypot(table["stderr"], ratio * against["stderr"]) / below.abs()
    differs = compared(against[is_compared], table[is_compared], BATCHES)["differs"]
    table = table.assign(
        reference=against["value"],
        ratio=ratio,
        ratio_stderr=error.mask(is_reference, 0.0),
        differs=differs.reindex(table.index, fill_value=False),
    )
    return table[["value", "stderr", "reference", "ratio", "differs", "ratio_stderr", "count"]]


def _cell(name: str, value: object) -> object:
    return as_listed(name, value) if isinstance(value, tuple) else value


def _some(names: list[str], most: int = 4) -> str:
    if len(names) <= most:
        return listed(names)
    return f"{len(names)} parameters"

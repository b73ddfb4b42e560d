"""The tables of a fit."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tugcore.fitting.settings import goodness
from tugcore.inputs.units import unit_of
from tugcore.model.cargo import PARAMETERS, SPRINGS, Cargo, members
from tugcore.render.frames import Frames, Results, by_quantity, cargo_in, in_words
from tugcore.render.tables import Layout, rounded, with_error
from tugcore.targets.fits.settings import FitDescription, ProblemSettings

_SUMMARY_COLUMNS = (
    *("fit", "distance", "paper_distance", "distance_stderr", "chi_square"),
    *("measurements", "free_parameters", "n_plus", "n_minus", "note"),
)


def comparison(problem: ProblemSettings, simulation: Frames, overview: Frames) -> pd.DataFrame:
    """Each measurement beside the fitted model, from the long simulation or the exact solver."""
    exact = by_quantity(overview, "exact").assign(stderr=0.0)
    model = pd.concat([by_quantity(simulation), exact])
    return pd.DataFrame(
        {
            "quantity": name,
            "measured": value,
            "error": error or problem["error"] * abs(value),
            "model": model.at[name, "value"],
            "stderr": model.at[name, "stderr"],
            "count": model.at[name, "count"],
            "unit": unit_of(name),
        }
        for name, (value, error) in problem["measured"].items()
    )


def score(compared: pd.DataFrame) -> dict[str, float]:
    """NaN if the model lacks a measured quantity: leaving it out would flatter the fit."""
    measured, error, model, stderr = compared[["measured", "error", "model", "stderr"]].to_numpy().T
    relative = model / measured - 1
    return {
        "distance": float(np.sum(relative**2)),
        "distance_stderr": float(np.linalg.norm(2 * relative * stderr / measured)),
        "chi_square": float(np.sum(((model - measured) / error) ** 2)),
    }


def misfit(compared: pd.DataFrame, problem: ProblemSettings) -> str:
    """A note if the model misses the data by more than their errors explain; else empty."""
    freedom, lacking = len(compared) - len(problem["bounds"]), compared["model"].isna()
    return goodness(score(compared)["chi_square"], freedom, compared["quantity"][lacking])[1]


def parameters(
    choice: Frames, intervals: Frames, published: Cargo | None, rough: bool
) -> pd.DataFrame:
    """Every parameter of the fitted cargo; the free ones with their intervals."""
    cargo = cargo_in(choice)
    free = intervals["intervals"]
    if rough:  # its profiles stop early, which narrows them
        free = free.assign(status="rough")
    covered = {member for name in free["parameter"] for member in members(name)}
    fixed = [
        {"parameter": name, "value": _value(cargo, name), "status": "fixed"}
        for name in PARAMETERS
        if name not in covered and (cargo.is_elastic or name not in SPRINGS)
    ]
    table = pd.concat([free, pd.DataFrame(fixed)], ignore_index=True)
    table["unit"] = table["parameter"].map(unit_of)
    table["published"] = [_value(published, members(name)[0]) for name in table["parameter"]]
    return table


def layout_parameters(fit: FitDescription, table: pd.DataFrame, compared: pd.DataFrame) -> Layout:
    name, problem, confidence = fit["title"], fit["problem"], fit["confidence"]

    def cells(row: pd.Series) -> list[str]:
        is_count = row["parameter"].startswith("n_")
        numbers = (f"{n:.0f}" if is_count and n >= 0 else rounded(n) for n in row[columns])
        return [in_words(row["parameter"]), *numbers, row["status"]]

    columns = ["value", "low", "high"] + ["published"] * bool(table["published"].notna().any())
    blocks = [
        [cells(row) for _, row in rows.iterrows()]
        for _, rows in table.groupby(table["status"] == "fixed")
    ]
    return Layout(
        f"Fit {name}",
        f"Parameters with {confidence * 100:g} % profile-likelihood intervals. A measurement "
        f"without an error of its own is given {problem['error'] * 100:g} %. The intervals take "
        "the fixed parameters as known.",
        [("", heading) for heading in ("parameter", *columns, "status")],
        blocks,
        notes=[f"On reading the data: {line}" for line in fit["reading"]],
        highlights=[f"This is {note}."] if (note := misfit(compared, problem)) else [],
    )


def summary(
    fits: Sequence[FitDescription],
    simulations: Results,
    overviews: Results,
    others: Sequence[dict[str, Any]] = (),
) -> tuple[pd.DataFrame, Layout]:
    rows = []
    for fit in fits:
        name, problem = fit["title"], fit["problem"]
        compared = comparison(problem, simulations[name], overviews[name])
        scores, cargo = score(compared), cargo_in(overviews[name])
        notes = [fit["warning"]]
        theirs = fit["paper_distance"] or math.nan
        errors = (compared["model"] / compared["measured"] - 1).set_axis(compared["quantity"])
        if scores["distance"] > theirs:
            worst = errors.abs().idxmax()
            notes.append(f"above the paper's; most of all, {worst} is off by {errors[worst]:+.0%}")
        notes.append(misfit(compared, problem))
        rows.append(
            {"fit": name, "paper_distance": theirs, **scores}
            | {"measurements": len(compared), "free_parameters": len(problem["bounds"])}
            | {
                "n_plus": cargo.n_plus,
                "n_minus": cargo.n_minus,
                "note": "; ".join(filter(None, notes)),
            }
        )
    tidy = pd.DataFrame([*rows, *others], columns=_SUMMARY_COLUMNS)  # a config may have no fits
    cells = [
        [
            row.fit,
            with_error(row.distance, row.distance_stderr),
            rounded(row.paper_distance, 2),
            rounded(row.chi_square, 2),
            *map(str, (row.measurements, row.free_parameters, row.note)),
        ]
        for row in tidy.itertuples()
    ]
    headings = ("fit", "distance", "paper's distance", "chi-square", "measurements", "free", "note")
    return tidy, Layout(
        "Fits",
        "The distance is the sum of squared relative errors, from a long simulation on random "
        "numbers that the search never saw. The paper's comes from its Table 3. "
        "A joint fit has its sum, and then each condition.",
        [("", heading) for heading in headings],
        [cells],
    )


def motor_number_scan(choice: Frames) -> pd.DataFrame:
    """The best search for each pair of motor numbers."""
    starts = choice["starts"].sort_values("chi_square", kind="stable")
    best = starts.drop_duplicates(["n_plus", "n_minus"]).sort_values(["n_plus", "n_minus"])
    rise = best["chi_square"] - best["chi_square"].min()
    return best[["n_plus", "n_minus", "chi_square"]].assign(above_best=rise)


def _value(cargo: Cargo | None, name: str) -> float:
    team, _, field = name.rpartition(".")
    value = getattr(getattr(cargo, team, None) if team else cargo, field, None)
    return math.nan if value is None else float(value)

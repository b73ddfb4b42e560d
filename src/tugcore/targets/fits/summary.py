"""The table of all fits."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from tugcore.plotting.frames import Frames, Results
from tugcore.render.tables import Display, rounded, with_error
from tugcore.targets.fits.settings import FitDescription
from tugcore.wording import Conclusion

_COLUMNS = (
    *("fit", "distance", "paper_distance", "distance_stderr", "chi_square"),
    *("measurements", "free_parameters", "n_plus", "n_minus", "note"),
)
Row = dict[str, Any]


def summary(fits: Sequence[FitDescription], results: Results) -> tuple[pd.DataFrame, Display]:
    """A row for each fit. A joint fit has its sum, and then a row for each condition."""
    rows = [row for fit in fits for row in _rows(fit, results[fit["title"]])]
    tidy = pd.DataFrame(rows, columns=_COLUMNS)
    cells = [
        [
            row.fit,
            with_error(row.distance, row.distance_stderr),
            rounded(row.paper_distance, digits=2),
            rounded(row.chi_square, digits=2),
            str(row.measurements),
            str(row.free_parameters),
            row.note,
        ]
        for row in tidy.itertuples()
    ]
    headings = ("fit", "distance", "paper's distance", "chi-square", "measurements", "free", "note")
    return tidy, Display(
        title="Fits",
        caption="The distance is the sum of squared relative errors, from a long simulation on "
        "random numbers that the search never saw. The paper's comes from its Table 3. "
        "A joint fit has its sum, and then each condition.",
        header=[("", heading) for heading in headings],
        blocks=[cells],
    )


def _rows(fit: FitDescription, result: Frames) -> list[Row]:
    conditions = [
        _condition_row(fit, result, score) for score in result["scores"].to_dict("records")
    ]
    conclusion = Conclusion.from_text(result["conclusion"].at[0, "text"])
    said = [conclusion.finding, *result["warnings"]["text"]]
    if not fit["by_condition"]:
        (only,) = conditions
        return [only | {"fit": fit["title"], "note": _joined([*said, only["note"]])}]

    total: Row = {
        name: sum(row[name] for row in conditions)
        for name in ("distance", "paper_distance", "chi_square", "measurements")
    }
    total["fit"] = fit["title"]
    total["distance_stderr"] = math.hypot(*(row["distance_stderr"] for row in conditions))
    total["free_parameters"] = len(result["bounds"])
    total["note"] = _joined(said)
    return [total, *conditions]


def _condition_row(fit: FitDescription, result: Frames, score: Row) -> Row:
    condition = score["condition"]
    paper_distance = fit["paper_distances"].get(condition, math.nan)
    note = ""
    if score["distance"] > paper_distance:
        compared = result["comparison"]
        own = compared[compared["condition"] == condition].set_index("quantity")
        misses = own["model"] / own["measured"] - 1
        worst = misses.abs().fillna(math.inf).idxmax()
        note = f"above the paper's; most of all, {worst} is off by {misses[worst]:+.0%}"
    name = f"{fit['title']}: {condition}"
    return score | {"fit": name, "paper_distance": paper_distance, "note": note}


def _joined(texts: list[str]) -> str:
    return "; ".join(text.rstrip(".") for text in texts if text)

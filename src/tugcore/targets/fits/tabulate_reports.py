"""The tables of a fit to tracks, and of conditions that are fitted together."""

import math
from typing import Any

import numpy as np
import pandas as pd

from tugcore.inputs.units import unit_of
from tugcore.render.frames import Frames, in_words
from tugcore.render.tables import Layout, rounded
from tugcore.targets.fits.settings import Report

_ENDS = ["value", "low", "high"]
_OPTICS = {
    "noise": "median noise (µm)",
    "noise_variation": "variance of the noise's logarithm",
    "diffusion_coefficient": "diffusion coefficient (µm²/s)",
    "immobile_fraction": "share of tracks that never move",
}


def _layout(
    report: Report, caption: str, table: pd.DataFrame, said: Any = (), notes: Any = ()
) -> Layout:
    rows = [
        [rounded(c) if isinstance(c, float) else str(c) for c in row]
        for row in table.itertuples(index=False)
    ]
    header = [("", name.replace("_", " ")) for name in table.columns]
    return Layout(f"Fit {report['title']}", caption, header, [rows], list(notes), list(said))


def _method(report: Report) -> str:
    return f"Parameters with {report['confidence'] * 100:g} % profile-likelihood intervals."


def layout_tracks(report: Report, table: pd.DataFrame, fit: Frames) -> Layout:
    shown = table[["parameter", *_ENDS, "status"]].assign(
        parameter=table["parameter"].map(in_words)
    )
    optics = "; ".join(f"{_OPTICS[r.parameter]} {r.value:.3g}" for r in fit["optics"].itertuples())
    caption = f"{_method(report)} They take the fixed parameters and the motor numbers as known."
    return _layout(report, caption, shown, fit["said"]["text"], [f"Also fitted: {optics}."])


def layout_models(report: Report, models: pd.DataFrame) -> Layout:
    caption = (
        "The tug-of-war beside plainer models of the same tracks. "
        "A p-value below 0.01 is a poor fit."
    )
    return _layout(report, caption, models)


def joint_parameters(intervals: Frames, rough: bool) -> pd.DataFrame:
    """One row a parameter, with its ratio to the reference. Shared ones have no condition."""
    found = intervals["intervals"].assign(**{"status": "rough"} if rough else {})
    own, ratios = (
        found[found["is_ratio"] == kind].drop(columns="is_ratio") for kind in (False, True)
    )
    ratios = (
        ratios.set_index("parameter").add_prefix("ratio_").rename(columns={"ratio_value": "ratio"})
    )
    table = own.join(ratios, on="parameter")
    condition, _, name = table["parameter"].str.rpartition("/").T.to_numpy()
    table = table.assign(parameter=name, unit=list(map(unit_of, name)))
    table.insert(0, "condition", condition)
    return table.fillna({"ratio_status": ""})


def layout_joint(report: Report, table: pd.DataFrame, fit: Frames) -> Layout:
    def ends(row: Any, prefix: str) -> str:
        value, low, high = (getattr(row, f"{prefix}{end}".removesuffix("_value")) for end in _ENDS)
        return "" if math.isnan(value) else f"{rounded(value)} ({rounded(low)}–{rounded(high)})"

    rows = [
        (
            row.condition or "shared",
            in_words(row.parameter),
            ends(row, ""),
            row.status,
            ends(row, "ratio_"),
            row.ratio_status,
        )
        for row in table.itertuples()
    ]
    headings = [
        "condition",
        "parameter",
        "value",
        "status",
        f"over {report['reference']}",
        "its status",
    ]
    caption = f"{_method(report)} They carry the uncertainty of the shared parameters."
    notes = [f"On reading the data: {line}" for line in report["reading"]]
    return _layout(
        report, caption, pd.DataFrame(rows, columns=headings), fit["said"]["text"], notes
    )


def layout_candidates(report: Report, table: pd.DataFrame) -> Layout:
    caption = (
        "Each row lets only this differ between the conditions. The rows are ranked by chi-square "
        "plus twice the parameters. One is ruled out if its p-value against 'all' is below 0.01."
    )
    return _layout(report, caption, table)


def summary_rows(report: Report, fit: Frames) -> list[dict[str, Any]]:
    """A joint fit's sum and then each condition, or the one row of a fit to tracks."""
    scores, note = fit["scores"], "; ".join(text.rstrip(".") for text in fit["said"]["text"])
    if "point" not in fit:
        return [{**scores.iloc[0], "fit": report["title"], "note": note}]
    each = scores.assign(
        fit=f"{report['title']}: " + scores["condition"],
        paper_distance=scores["condition"].map(report["paper_distances"]).astype(float),
    )
    each["note"] = np.where(each["distance"] > each["paper_distance"], "above the paper's", "")
    total = {
        name: each[name].sum(skipna=False)
        for name in ("distance", "paper_distance", "chi_square", "measurements")
    }
    total |= {
        "distance_stderr": math.hypot(*each["distance_stderr"]),
        "free_parameters": len(fit["point"]),
    }
    return [{**total, "fit": report["title"], "note": note}, *each.to_dict("records")]

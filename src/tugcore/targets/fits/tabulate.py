"""The tables of any fit. `result` has the tables of its last task."""

import math
from typing import Any

import pandas as pd

from tugcore.inputs.entries import Entry
from tugcore.model.cargo import Cargo, cargo_from_dict, members, parameter_names, stored_value
from tugcore.plotting.frames import Frames, in_words, with_ratios
from tugcore.render.tables import Display, rounded
from tugcore.targets.fits.settings import FitDescription
from tugcore.units import unit_of
from tugcore.wording import Conclusion, digits_for, listed, numbers_in_words, quoted

FIXED = "fixed"
SCANNED = "scanned"
_DIGITS = 3  # unless an interval needs more
_ON_AN_INTERVAL = ("value", "reference", "low", "high")
ROUGH_END_NOTE = (
    "≈ marks a rough end, which a fresh simulation or a second search did not confirm. Raise "
    "fitting.interval_steps and fitting.interval_events before you rely on it."
)


def parameters(fit: FitDescription, result: Frames, rough: bool) -> pd.DataFrame:
    """A row a parameter. A joint fit adds its condition, or none if it is shared, and its ratio."""
    fitted = with_ratios(result) if fit["by_condition"] else result["parameters"]
    if rough:  # its profiles stop early, which narrows them
        fitted = fitted.assign(status=fitted["status"].where(fitted["low"].isna(), "rough"))
    if fit["by_condition"]:
        if rough:
            fitted.loc[fitted["ratio_low"].notna(), "ratio_status"] = "rough"
        return _rough_columns_last(fitted.assign(unit=fitted["parameter"].map(unit_of)))

    fixed = _not_fitted(result)
    table = pd.concat([fitted, fixed], ignore_index=True) if len(fixed) else fitted.copy()
    published = cargo_from_dict(fit["published"]) if fit["published"] else None
    table["unit"] = table["parameter"].map(unit_of)
    table["published"] = [_value(published, name) for name in table["parameter"]]
    return _rough_columns_last(table)


def _not_fitted(result: Frames) -> pd.DataFrame:
    """A motor number that was scanned has the least and the most that the data allow."""
    table = result["fixed"].assign(status=FIXED).set_index("parameter")
    scan = result["scan"]
    for name in table.index.intersection(scan.columns):
        if scan[name].nunique() > 1:
            allowed = scan.loc[scan["is_allowed"], name]
            table.loc[name, ["low", "high", "status"]] = allowed.min(), allowed.max(), SCANNED
    return table.reset_index()


def published(fit: FitDescription, result: Frames) -> dict[str, float]:
    """The published value of each fitted parameter, if a paper fitted this one condition."""
    if fit["by_condition"] or not fit["published"]:
        return {}
    cargo = cargo_from_dict(fit["published"])
    return {name: _value(cargo, name) for name in result["parameters"]["parameter"]}


def comparison(fit: FitDescription, result: Frames) -> pd.DataFrame:
    """The model beside each measurement, or beside the tracks' displacements."""
    if "comparison" in result:
        table = result["comparison"].assign(unit=result["comparison"]["quantity"].map(unit_of))
    else:
        table = result["distributions" if "distributions" in result else "forces"]
    return table if fit["by_condition"] else table.drop(columns="condition")


def measurements(fit: FitDescription) -> pd.DataFrame:
    """Each measurement as it was understood, with its source cell."""
    return pd.DataFrame(fit["entries"], columns=Entry._fields).drop(columns="replicates")


def marked_if_rough(end: str, is_rough: Any) -> str:
    """`is_rough` is NaN for a row without an interval."""
    return f"≈{end}" if pd.notna(is_rough) and is_rough else end


def display_parameters(fit: FitDescription, table: pd.DataFrame, result: Frames) -> Display:
    numbers = ["value", "low", "high"]
    if fit["published"]:
        numbers.append("published")
    shown = pd.DataFrame({"parameter": table["parameter"].map(in_words)})
    digits = [digits_for(row.low, row.high, _DIGITS) for row in table.itertuples()]
    for column in numbers:
        shown[column] = list(map(_number, table["parameter"], table[column], digits))
    for end in ("low", "high"):
        shown[end] = list(map(marked_if_rough, shown[end], table[f"{end}_is_rough"]))
    shown["status"] = table["status"]
    if fit["by_condition"]:
        shown.insert(0, "condition", table["condition"].replace("", "shared"))
        shown[f"over {quoted(fit['reference'])}"] = [_ratio(row) for row in table.itertuples()]
        shown["its status"] = table["ratio_status"]

    warnings = list(result["warnings"]["text"])
    notes = [f"On reading the data: {line}" for line in fit["reading"]]
    if table.filter(like="_is_rough").eq(True).any(axis=None):
        notes.insert(0, ROUGH_END_NOTE)
    allowed = result["scan"][result["scan"]["is_allowed"]]
    if len(result["scan"]) > 1 and table["low"].notna().any():
        pairs = "; ".join(map(numbers_in_words, allowed.filter(regex="^n_").to_dict("records")))
        notes.append(f"The intervals span the motor numbers that the data allow: {pairs}.")
    if "optics" in result:
        notes.append(f"Also fitted: {_optics(result['optics'])}.")
    if fit["is_the_papers"]:
        notes += [f"Note that {text}." for text in warnings]
        warnings = []
    finding, details = Conclusion.from_text(result["conclusion"].at[0, "text"])
    return Display(
        title=f"Fit {fit['title']}",
        caption=_caption(fit, result["about"].at[0, "has_replicates"]),
        header=[("", heading) for heading in shown],
        blocks=[rows.to_numpy().tolist() for _, rows in shown.groupby(table["status"] == FIXED)],
        notes=notes,
        highlights=[finding],
        details=[*_beside_the_paper(fit, result), *details],
        warnings=warnings,
    )


def display_models(fit: FitDescription, models: pd.DataFrame) -> Display:
    caption = (
        "The fitted model beside plainer models of the same tracks. "
        "A p-value below 0.01 is a poor fit."
    )
    return _plain_display(fit, "models", caption, models)


def display_suspects(fit: FitDescription, suspects: pd.DataFrame) -> Display:
    caption = (
        f"Each row lets only this property differ from {quoted(fit['reference'])}, and gives its "
        "value, from low to high. One is ruled out if its chi-square lies too far above the best, "
        "or if a second change is clearly needed. Where the fit lets it differ, the values are the "
        "fit's."
    )
    is_changed = suspects["is_change_detected"]
    suspects = suspects.drop(columns="is_change_detected")
    if unchanged := [quoted(name) for name in suspects["condition"][~is_changed].unique()]:
        caption += (
            f" No change was detected in {listed(unchanged)}, so there the rows are not ranked, "
            "and give only what the data still allow."
        )
    unranked = suspects[~is_changed].sort_values(["condition", "property"], key=_motors_first)
    unranked = unranked.assign(above_best=math.nan, status="not needed")
    return _plain_display(fit, "suspects", caption, pd.concat([suspects[is_changed], unranked]))


def display_candidates(fit: FitDescription, ranking: pd.DataFrame, level: float) -> Display:
    caption = (
        "Each row lets only this differ between the conditions. The rows are ranked by chi-square "
        "plus twice the parameters. One is ruled out if its p-value is below "
        f"{level:g}, by the same tests as the suspects."
    )
    return _plain_display(fit, "which changed", caption, ranking)


def _motors_first(names: pd.Series) -> pd.Series:
    return names.map(lambda name: ("." not in name, name))


def _beside_the_paper(fit: FitDescription, result: Frames) -> list[str]:
    scores = result["scores"].set_index("condition")["distance"]
    theirs = sum(fit["paper_distances"].get(name, math.nan) for name in scores.index)
    if math.isnan(theirs):
        return []
    return [
        f"By the paper's own measure, its distance is {scores.sum():.2g}, and the paper's "
        f"{theirs:.2g}."
    ]


def _rough_columns_last(table: pd.DataFrame) -> pd.DataFrame:
    last = [name for name in table if name.endswith("_is_rough")]
    return table[[*table.columns.drop(last), *last]]


def _value(cargo: Cargo | None, name: str) -> float:
    """NaN without a cargo, or for a parameter that it lacks."""
    if cargo is None or members(name)[0] not in parameter_names(cargo):
        return math.nan
    return stored_value(cargo, members(name)[0])


def _number(parameter: str, value: float, digits: int) -> str:
    is_count = parameter.startswith("n_") and value % 1 == 0
    return f"{value:.0f}" if is_count else rounded(value, digits)


def _ratio(row: Any) -> str:
    if math.isnan(row.ratio):
        return ""
    if math.isnan(row.ratio_low):
        return rounded(row.ratio)
    digits = digits_for(row.ratio_low, row.ratio_high, _DIGITS)
    low = marked_if_rough(rounded(row.ratio_low, digits), row.ratio_low_is_rough)
    high = marked_if_rough(rounded(row.ratio_high, digits), row.ratio_high_is_rough)
    return f"{rounded(row.ratio, digits)} ({low}–{high})"


def _optics(table: pd.DataFrame) -> str:
    parts = []
    for full_name, value, words in table[["parameter", "value", "words"]].itertuples(index=False):
        condition, _, name = full_name.rpartition("/")
        where = f" in {quoted(condition)}" if condition else ""
        unit = "µm" if name == "noise" else unit_of(name)  # an argument of that name may be in pN
        parts.append(f"{words}{where}, {value:.3g} {unit}".strip())
    return "; ".join(parts)


def _caption(fit: FitDescription, has_replicates: bool) -> str:
    level = f"{fit['confidence'] * 100:g} %"
    what = f"Parameters with {level} profile-likelihood intervals."
    if fit["is_sampled"]:
        what = f"The medians of an ensemble, and the intervals that hold {level} of its members."
    sentences = [what, "They take what is fixed as known."]
    if has_replicates:
        sentences.append("They are widened to the scatter between the replicates.")
    if fit["by_condition"]:
        sentences.append("They carry the uncertainty of the shared parameters.")
    if fit["entries"]:
        percent = f"{fit['default_error'] * 100:g} %"
        sentences.append(f"A measurement without an error of its own is given {percent}.")
    return " ".join(sentences)


def _plain_display(fit: FitDescription, subject: str, caption: str, table: pd.DataFrame) -> Display:
    def cells(row: dict[str, Any]) -> list[str]:
        digits = digits_for(row.get("low", math.nan), row.get("high", math.nan), _DIGITS)
        return [
            rounded(cell, digits if name in _ON_AN_INTERVAL else _DIGITS)
            if isinstance(cell, float)
            else str(cell)
            for name, cell in row.items()
        ]

    rows = list(map(cells, table.to_dict("records")))
    header = [("", name.replace("_", " ")) for name in table.columns]
    return Display(
        title=f"Fit {fit['title']}: {subject}", caption=caption, header=header, blocks=[rows]
    )

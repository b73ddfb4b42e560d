"""What changed in each treated condition, from its suspects."""

from collections.abc import Collection

import pandas as pd

from tugcore.fitting.conclusion.words import Words, has_factor
from tugcore.fitting.design import Design
from tugcore.fitting.diagnosis.suspects import POSSIBLE, Suspects
from tugcore.wording import amount, as_factor, chance, listed, with_interval

CANNOT_SAY = "As it is, the fit cannot say what changed between the conditions."
_MOST_NAMED = 4  # other suspects, or limits
_HINT = 0.2  # the p-value below which the best suspect is named, though no change is claimed
_USEFUL_LIMITS = 10  # the factor between them


def changes_in(
    condition: str, design: Design, suspects: Suspects, words: Words, of_interest: Collection[str]
) -> list[str]:
    """Where nothing is detected, the properties `of_interest` get the limits of their change."""
    table = suspects.table
    reference = design.reference
    if suspects.p_value >= suspects.level:
        other = "" if design.changes[condition] == design.changes[reference] else " other"
        return [
            f"No{other} change was detected from {reference} to {condition}.",
            *_still_allowed(suspects, words, of_interest),
        ]
    possible = table[table["status"] == POSSIBLE]
    if possible.empty:
        return [
            f"In {condition}, more than one property changed: no single one explains the "
            f"difference from {reference}."
        ]
    best = suspects.candidate if suspects.candidate in possible.index else possible.index[0]
    others = list(possible.index.drop(best))
    change = _change(best, possible.loc[best], reference, words)
    if not others and best != table.index[0]:
        return [f"In {condition}, either more than one property changed, or {change}."]
    if not others:
        return [
            f"In {condition}, {change}.",
            "That alone explains the data, and no other change does.",
        ]
    named = [_direction(name, possible.loc[name], words) for name in others[:_MOST_NAMED]]
    if len(others) > _MOST_NAMED:
        named[-1] = f"any of {len(others) - _MOST_NAMED + 1} more"
    kind = "change" if best == possible.index[0] else "of the listed changes"
    return [
        f"In {condition}, the likeliest {kind} is that {change}.",
        f"The data cannot tell that from {listed(named, 'or')}.",
    ]


def _change(name: str, row: pd.Series, reference: str, words: Words) -> str:
    if has_factor(name):
        factor = words.as_factor(name, row["value"] / row["reference"])
        return f"{factor} as in {reference} ({_factors(row)})"
    value = with_interval(name, row["value"], row["low"], row["high"])
    return (
        f"{words.property(name)} is {value}, against {amount(name, row['reference'])} in "
        f"{reference}"
    )


def _direction(name: str, row: pd.Series, words: Words) -> str:
    return f"a {'rise' if row['value'] > row['reference'] else 'fall'} in {words.property(name)}"


def _factors(row: pd.Series) -> str:
    return " to ".join(as_factor(row[end] / row["reference"]) for end in ("low", "high"))


def _with_no_change(row: pd.Series) -> pd.Series:
    """Its interval is that of a single test, which may leave out what many tests allow."""
    ends = {"low": min(row["low"], row["reference"]), "high": max(row["high"], row["reference"])}
    return pd.Series({**row, **ends})


def _still_allowed(suspects: Suspects, words: Words, of_interest: Collection[str]) -> list[str]:
    table = suspects.table
    said = []
    if suspects.p_value < _HINT:
        hint = _direction(table.index[0], table.iloc[0], words)
        said.append(
            f"There is a hint of {hint}, but with {len(table)} properties tried, chance allows it "
            f"({chance(suspects.p_value)})."
        )
    limits = [
        f"{_factors(_with_no_change(table.loc[name]))} for {words.property(name)}"
        for name in of_interest
        if name in table.index
        and has_factor(name)
        and table.at[name, "high"] < _USEFUL_LIMITS * table.at[name, "low"]
    ]
    if limits:
        said.append(f"The data still allow factors of {listed(limits[:_MOST_NAMED])}.")
    return said

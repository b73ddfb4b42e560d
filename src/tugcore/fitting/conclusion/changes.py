"""What changed in each treated condition, from its suspects."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.changes.hypotheses import NONE, level_of
from tugcore.fitting.changes.tables import POSSIBLE, suspects_in
from tugcore.fitting.conclusion.words import Words, has_factor
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.solution import Solution
from tugcore.wording import amount, as_factor, chance, listed, with_interval

CANNOT_SAY = "As it is, the fit cannot say what changed between the conditions."
_MOST_NAMED = 4  # other suspects, or limits
_HINT = 0.2  # the p-value below which the best suspect is named, though no change is claimed
_USEFUL_LIMITS = 10  # the factor between them


class _Suspect(NamedTuple):
    name: str
    row: pd.Series  # of the suspects
    rises: bool  # were it the only change
    words: Words

    @property
    def direction(self) -> str:
        return f"a {'rise' if self.rises else 'fall'} in {self.words.property(self.name)}"

    @property
    def has_interval(self) -> bool:
        return not np.isnan(self.row["low"])

    @property
    def has_clear_size(self) -> bool:
        """Where other differences can stand in for it, the fit allows it to be unchanged."""
        return not self.row["low"] <= self.row["reference"] <= self.row["high"]

    @property
    def factors(self) -> str:
        return " to ".join(
            as_factor(self.row[end] / self.row["reference"]) for end in ("low", "high")
        )

    def change(self, reference: str) -> str:
        """A clause, such as "the motors walk 2.0 times as fast as in control (1.8 to 2.2)"."""
        name, row, _, words = self
        subject = words.property(name)
        if not self.has_clear_size:
            return f"{subject} is {'higher' if self.rises else 'lower'} than in {reference}"
        if has_factor(name):
            factor = as_factor(row["value"] / row["reference"])
            if self.has_interval:
                return f"{words.as_factor(name, factor)} as in {reference} ({self.factors})"
            return f"{words.as_factor(name, f'about {factor}')} as in {reference}"
        value = f"about {amount(name, row['value'])}"
        if self.has_interval:
            value = with_interval(name, row["value"], row["low"], row["high"])
        return f"{subject} is {value}, against {amount(name, row['reference'])} in {reference}"


def changes_in(
    condition: str, tested: pd.DataFrame, solution: Solution, intervals: Intervals, words: Words
) -> list[str]:
    design = solution.study.design
    reference = design.reference
    rises = tested["value"] > tested["reference"]
    table = suspects_in(condition, tested, solution, intervals)
    suspects = [_Suspect(name, row, rises[name], words) for name, row in table.iterrows()]
    fitted = {*intervals.parameters.index}
    differing = [each for each in suspects if f"{condition}/{each.name}" in fitted]
    p_value = tested.at[NONE, "p_value"]
    if p_value >= level_of(solution):
        other = "" if design.changes[condition] == design.changes[reference] else " other"
        said = [f"No{other} change was detected from {reference} to {condition}."]
        if p_value < _HINT:
            said.append(
                f"There is a hint of {suspects[0].direction}, but with {len(table)} properties "
                f"tried, chance allows it ({chance(p_value)})."
            )
        return said + _still_allowed(differing)

    possible = [each for each in suspects if each.row["status"] == POSSIBLE]
    if not possible:
        clear = [
            each.change(reference)
            for each in differing
            if each.has_clear_size and each.has_interval
        ]
        return [
            f"In {condition}, more than one property changed: no single one explains the "
            f"difference from {reference}.",
            *[f"By the fit's intervals, {listed(clear[:_MOST_NAMED])}."] * bool(clear),
        ]
    best, *others = possible
    change = best.change(reference)
    if not others and best is not suspects[0]:
        return [f"In {condition}, either more than one property changed, or {change}."]
    if not others:
        return [
            f"In {condition}, {change}.",
            "That alone explains the data, and no other change does.",
        ]
    named = [each.direction for each in others[:_MOST_NAMED]]
    if len(others) > _MOST_NAMED:
        named[-1] = f"any of {len(others) - _MOST_NAMED + 1} more"
    return [
        f"In {condition}, the likeliest change is that {change}.",
        f"The data cannot tell that from {listed(named, 'or')}.",
    ]


def _still_allowed(differing: Collection[_Suspect]) -> list[str]:
    """An interval is that of a single test, and may leave out no change, which many tests allow."""
    limits = [
        f"{each.factors} for {each.words.property(each.name)}"
        for each in differing
        if has_factor(each.name) and each.row["high"] < _USEFUL_LIMITS * each.row["low"]
    ]
    return [f"The data still allow factors of {listed(limits[:_MOST_NAMED])}."] * bool(limits)

"""What changed in each treated condition, from its suspects."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.changes.hypotheses import NONE
from tugcore.fitting.changes.tables import DETECTED, POSSIBLE, suspects_in
from tugcore.fitting.conclusion.words import Words, has_factor
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.solution import Solution
from tugcore.wording import (
    amount,
    as_factor,
    chance,
    factors_between,
    listed,
    quoted,
    sentence,
    with_interval,
)

CANNOT_SAY = "As it is, the fit cannot say what changed between the conditions."
_MOST_NAMED = 4  # other suspects, or limits
_HINT = 0.2  # the p-value below which the best suspect is named, though no change is claimed
_USEFUL_LIMITS = 10  # the factor between them
_CONDITIONS_A_SENTENCE = 2
_CHANGES_A_SENTENCE = 2


class Change(NamedTuple):
    condition: str
    is_detected: bool
    clause: str
    remarks: list[str]  # sentences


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
        low, high = self.row[["low", "high"]] / self.row["reference"]
        return factors_between(low, high)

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
) -> Change:
    design = solution.study.design
    name, reference = quoted(condition), quoted(design.reference)
    rises = tested["value"] > tested["reference"]
    table = suspects_in(condition, tested, solution, intervals)
    suspects = [_Suspect(each, row, rises[each], words) for each, row in table.iterrows()]
    fitted = {*intervals.parameters.index}
    differing = [each for each in suspects if f"{condition}/{each.name}" in fitted]
    if not table[DETECTED].all():
        is_alike = design.changes[condition] == design.changes[design.reference]
        clause = f"no {'' if is_alike else 'other '}change was detected from {reference} to {name}"
        p_value = tested.at[NONE, "p_value"]
        remarks = []
        if p_value < _HINT:
            remarks.append(
                f"There is a hint of {suspects[0].direction}, but with {len(table)} properties "
                f"tried, chance allows it ({chance(p_value)})."
            )
        remarks += _still_allowed(differing)
        return Change(condition, is_detected=False, clause=clause, remarks=remarks)

    def detected(clause: str, *remarks: str) -> Change:
        return Change(
            condition, is_detected=True, clause=f"in {name}, {clause}", remarks=[*remarks]
        )

    possible = [each for each in suspects if each.row["status"] == POSSIBLE]
    if not possible:
        clear = [
            each.change(reference)
            for each in differing
            if each.has_clear_size and each.has_interval
        ]
        said = f"No single one explains the difference from {reference}."
        if 0 < len(clear) <= _CHANGES_A_SENTENCE:
            return detected(f"more than one property changed: {listed(clear)}", said)
        sizes = [f"By the fit's intervals, {listed(clear[:_MOST_NAMED])}."] * bool(clear)
        return detected("more than one property changed", said, *sizes)
    best, *others = possible
    change = best.change(reference)
    if not others and best is not suspects[0]:
        return detected(f"either more than one property changed, or {change}")
    if not others:
        return detected(change, "That change alone explains the data, and no other does.")
    named = [each.direction for each in others[:_MOST_NAMED]]
    if len(others) > _MOST_NAMED:
        named[-1] = f"any of {len(others) - _MOST_NAMED + 1} more"
    return detected(
        f"the likeliest change is that {change}, but others are possible",
        f"The data cannot tell that change from {listed(named, 'or')}.",
    )


def overview_of(changes: Sequence[Change], reference: str) -> tuple[str, list[str]]:
    """One clause for all the conditions, and what is left to say: an entry a condition."""
    if len(changes) == 1:
        return changes[0].clause, changes[0].remarks
    if len(changes) <= _CONDITIONS_A_SENTENCE:
        remarks = [
            f"For {quoted(each.condition)}: {' '.join(each.remarks)}"
            for each in changes
            if each.remarks
        ]
        return "; ".join(each.clause for each in changes), remarks

    changed = [quoted(each.condition) for each in changes if each.is_detected]
    clause = f"no change from {quoted(reference)} was detected in {len(changes)} conditions"
    if changed:
        clause = f"a change from {quoted(reference)} was detected in {listed(changed)}"
        clause += " only" * (len(changed) < len(changes))
    return clause, [" ".join([sentence(each.clause), *each.remarks]) for each in changes]


def _still_allowed(differing: Collection[_Suspect]) -> list[str]:
    """An interval is that of a single test, and may leave out no change, which many tests allow."""
    limits = [
        f"{each.factors} for {each.words.property(each.name)}"
        for each in differing
        if has_factor(each.name) and each.row["high"] < _USEFUL_LIMITS * each.row["low"]
    ]
    return [f"The data still allow factors of {listed(limits[:_MOST_NAMED])}."] * bool(limits)

"""What changed between conditions, in sentences that agree with the ranking and the intervals."""

import pandas as pd

from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.selection.candidates import (
    ALIKE,
    ALL,
    EXPLAINS,
    KEPT,
    NONE,
    POOR,
    RULED_OUT,
)

CANNOT_SAY = "So the fit cannot say what changed between the conditions."


def changes_sentences(
    ranking: pd.DataFrame, intervals: Intervals | None, level: float
) -> list[str]:
    """The ranking's verdict at this p-value, and whatever the ratios add to it or take from it."""
    statuses = ranking["status"].drop([NONE, ALL])

    def having(status: str) -> list[str]:
        return list(statuses.index[statuses == status])

    ratios = _Ratios(intervals, candidates=list(statuses.index), level=level)
    if ranking.at[NONE, "status"] == KEPT:
        return _no_change(ranking, ratios)
    if ranking.at[NONE, "status"] == POOR or (having(POOR) and not having(EXPLAINS)):
        simpler = "no change" if ranking.at[NONE, "status"] == POOR else f"{having(POOR)[0]} alone"
        return [f"The model with {simpler} fits poorly, yet is not ruled out.", CANNOT_SAY]

    if having(EXPLAINS):
        sentences = _one_change(having(EXPLAINS)[0], ratios)
    elif having(ALIKE):
        sentences = [f"The data cannot tell apart changes in {' and '.join(having(ALIKE))}."]
    else:
        return ["No single candidate explains the data; more than one changed."]
    if having(RULED_OUT):
        sentences.append(f"Ruled out as the only change: {', '.join(having(RULED_OUT))}.")
    return sentences


def _no_change(ranking: pd.DataFrame, ratios: "_Ratios") -> list[str]:
    sentences = ["No change was detected."]
    leader = ranking.index[0]
    if leader != NONE:
        change = "A change in all candidates" if leader == ALL else f"A change in {leader}"
        chance = ranking.at[NONE, "p_value"]
        sentences.append(
            f"{change} ranks first, but by no more than chance allows (p = {chance:.2g})."
        )
    if ratios.candidates:
        limits = "; ".join(ratios.in_words(name) for name in ratios.candidates)
        sentences.append(f"At {ratios.percent}, the data rule out ratios outside these: {limits}.")
    sentences += [ratios.values_of(name) for name in ratios.without_ratio]
    return sentences + ratios.hints(but_for=None)


def _one_change(name: str, ratios: "_Ratios") -> list[str]:
    sentences = [f"A change in {name} alone explains the data."]
    if name in ratios.candidates:
        sentence = f"At {ratios.percent}, its ratio lies within {ratios.ends_of(name)}"
        if not ratios.excludes_one(name):
            sentence += ", which includes 1 because the other candidates may differ too"
        sentences.append(f"{sentence}.")
    elif name in ratios.without_ratio:
        sentences.append(ratios.values_of(name))
    return sentences + ratios.hints(but_for=name)


class _Ratios:
    """The candidates' ratios to the reference condition. One that may be zero has none."""

    def __init__(self, intervals: Intervals | None, candidates: list[str], level: float) -> None:
        self._level = level
        self.percent = f"{intervals.confidence * 100:g} %" if intervals else ""
        self._rows = _by_candidate(intervals.ratios, candidates) if intervals else {}
        self._values = _by_candidate(intervals.parameters, candidates) if intervals else {}
        self.candidates = list(self._rows)
        self.without_ratio = [name for name in self._values if name not in self._rows]

    def values_of(self, name: str) -> str:
        ranges = [
            f"from {row['low']:.3g} to {row['high']:.3g} in {condition}"
            for condition, row in self._values[name].items()
        ]
        return f"At {self.percent}, {name} lies {', and '.join(ranges)}."

    def excludes_one(self, name: str) -> bool:
        return any(not row["low"] <= 1 <= row["high"] for row in self._rows[name].values())

    def in_words(self, name: str) -> str:
        return f"{name} {self.ends_of(name)}"

    def ends_of(self, name: str) -> str:
        rows = self._rows[name]
        if len(rows) == 1:
            return _ends(*rows.values())
        return ", ".join(f"{_ends(row)} in {condition}" for condition, row in rows.items())

    def hints(self, but_for: str | None) -> list[str]:
        """A sentence about any other candidate whose interval speaks for a change."""
        hinted = [name for name in self.candidates if name != but_for and self.excludes_one(name)]
        if not hinted:
            return []
        return [
            f"The interval of {' and of '.join(hinted)} excludes 1. That is only a hint, since a "
            f"change is claimed at {self._level * 100:g} % over all candidates."
        ]


def _by_candidate(table: pd.DataFrame, candidates: list[str]) -> dict[str, dict[str, pd.Series]]:
    """The rows by candidate and condition."""
    rows: dict[str, dict[str, pd.Series]] = {}
    for full_name, row in table.iterrows():
        condition, _, name = full_name.rpartition("/")
        if name in candidates:
            rows.setdefault(name, {})[condition] = row
    return rows


def _ends(row: pd.Series) -> str:
    low = "any fall" if row["low_at_bound"] else f"{row['low']:.3g}"
    high = "any rise" if row["high_at_bound"] else f"{row['high']:.3g}"
    is_rough = row["low_is_rough"] or row["high_is_rough"]
    return f"{low} to {high} (rough)" if is_rough else f"{low} to {high}"

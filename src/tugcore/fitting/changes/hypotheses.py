"""Every hypothesis on what changed, with its Q and its p-value: steps 3 to 5 of the method."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.changes.emulated import emulated_inquiry
from tugcore.fitting.changes.inquiry import Hypothesis, Inquiry, lowest
from tugcore.fitting.changes.pair import Change, Pair
from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.solution import Solution, is_allowed
from tugcore.parallel import in_processes
from tugcore.statistics.replicates import adjusted_by_holm

NONE = "none"
ALL = "all"  # of the listed candidates
_LEVEL_WITH_REPLICATES = 0.05
_SCREENING = "properties that may differ"
_WORTH_FINISHING = 30  # in Q above the best


class _Row(NamedTuple):
    """The sizes are those of a single property, were it the only change."""

    q: float
    p_value: float
    value: float = np.nan
    reference: float = np.nan
    low: float = np.nan
    high: float = np.nan


def level_of(solution: Solution) -> float:
    """The p-value below which a hypothesis is ruled out.

    Without replicates it is a strict 1 %, as the errors are likely to be too small.
    """
    return _LEVEL_WITH_REPLICATES if solution.objective().has_replicates else POOR_FIT


def tested_hypotheses(
    solution: Solution, confidence: float, is_poor: bool, anyway: Collection[str] = ()
) -> dict[str, pd.DataFrame]:
    """By treated condition, a row for none, for each property, and for all: `_Row` and above_best.

    Nothing is ruled out unless it is so with all the motor numbers that a good fit allows. The
    properties `anyway` differ under every hypothesis.
    """
    study = solution.study
    design = study.design
    ends = [(solution.numbers, solution.point)]
    for numbers, point, above_best in [] if is_poor else solution.other_numbers():
        if is_allowed(above_best, confidence):
            ends.append((numbers, point))

    tables = {}
    for treated in (name for name in design.conditions if name != design.reference):
        pairs = (Pair(design, study.objective(numbers), point, treated) for numbers, point in ends)
        inquiries = (_inquiry(pair, solution, anyway) for pair in pairs)
        table, *others = (
            _tested(each, design.roles.candidates, anyway, confidence) for each in inquiries
        )
        for other in others:
            table["above_best"] = table["above_best"].clip(upper=other["above_best"])
            table["p_value"] = table["p_value"].clip(lower=other["p_value"])
        tables[treated] = table

    of_no_change = adjusted_by_holm(
        np.array([each.at[NONE, "p_value"] for each in tables.values()])
    )
    for table, p_value in zip(tables.values(), of_no_change, strict=True):
        table["p_value"] = table["p_value"].clip(lower=p_value)
    return tables


def _inquiry(pair: Pair, solution: Solution, anyway: Collection[str]) -> Inquiry:
    def screened(inquiry: Inquiry) -> list[Hypothesis]:
        none = _with_no_change(inquiry, anyway)
        return [none, *in_processes(partial(inquiry.screened, none), pair.changes, _SCREENING)]

    if pair.both.needs_emulators:
        return emulated_inquiry(pair, solution.study.design, solution.inflation(), screened)
    return Inquiry(pair, solution.study.design, solution.inflation())


def _plainest(inquiry: Inquiry) -> dict[str, Change]:
    """By property, the change that carries no other along."""
    return {change.name: change for change in reversed(inquiry.pair.changes)}


def _with_no_change(inquiry: Inquiry, anyway: Collection[str]) -> Hypothesis:
    return inquiry.fitted([each for name, each in _plainest(inquiry).items() if name in anyway])


def _tested(
    inquiry: Inquiry, candidates: Collection[str], anyway: Collection[str], confidence: float
) -> pd.DataFrame:
    plainest = _plainest(inquiry)
    none = _with_no_change(inquiry, anyway)
    singles = _with_each_change(inquiry, none)
    best = lowest(*singles).q
    gains = np.array([none.q - each.q for each in singles])
    rows = {NONE: _Row(none.q, inquiry.chance_of_another(none, gains))}

    for found in sorted(singles, key=lambda each: each.q):
        change, step = found.changes[-1], found.steps[-1]
        if change.name not in rows:
            p_value = min(
                float(inquiry.chance_of_gain(found.q - best)), 2 * inquiry.chance_of_another(found)
            )
            reach = inquiry.reach(found, confidence)
            sizes = (
                inquiry.pair.value_after(change, each)
                for each in (step, 0, step - reach, step + reach)
            )
            rows[change.name] = _Row(found.q, p_value, *sizes)

    listed = [name for name in candidates if name in rows]
    if listed:
        found = inquiry.fitted([*none.changes, *(plainest[name] for name in listed)])
        smaller = [rows[name] for name in listed]
        rows[ALL] = _Row(
            q=min(found.q, *(each.q for each in smaller)),
            p_value=max(inquiry.chance_of_another(found), *(each.p_value for each in smaller)),
        )
    table = pd.DataFrame(rows.values(), index=list(rows))
    return table.assign(above_best=table["q"] - best)


def _with_each_change(inquiry: Inquiry, none: Hypothesis) -> Sequence[Hypothesis]:
    """None of them fits worse than `none`. Only those near the best are fitted to the end."""
    changes = inquiry.pair.changes
    screened = in_processes(partial(inquiry.screened, none), changes, _SCREENING)
    near = lowest(*screened).q + _WORTH_FINISHING
    found = []
    for each in screened:
        by_nothing = none._replace(changes=each.changes, steps=np.append(none.steps, 0))
        found.append(lowest(inquiry.finished(each) if each.q < near else each, by_nothing))
    return found

"""The whole conclusion: the verdict, what to do about it, what changed, and what was assumed."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from tugcore.fitting.changes.hypotheses import ALL, NONE
from tugcore.fitting.conclusion.advice import Advice, advice_for
from tugcore.fitting.conclusion.assumptions import assumptions
from tugcore.fitting.conclusion.changes import CANNOT_SAY, changes_in
from tugcore.fitting.conclusion.coordination import about_coordination
from tugcore.fitting.conclusion.description import values_in
from tugcore.fitting.conclusion.priors import about_priors
from tugcore.fitting.conclusion.verdict import Goodness, about_the_miss, verdict
from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.models.motor_parameters import COORDINATION
from tugcore.fitting.parameters import FreeParameter, Reported
from tugcore.fitting.selection.rivals import Rivals, is_credited
from tugcore.fitting.solution import Solution
from tugcore.statistics.pairs import PAIRS_HINT, may_be_pairs
from tugcore.wording import as_factor, listed, sentence

_MOVES_NAMED = 2
_SUSPECTS_TRIED = 2  # the best of each condition, as remedies for a poor fit


class Findings(NamedTuple):
    """The two functions are costly, and are asked for only where the conclusion needs them."""

    solution: Solution
    goodness: Goodness
    rivals: Rivals | None
    hypotheses: Callable[[], Mapping[str, pd.DataFrame]]  # by treated condition
    intervals: Callable[[], Intervals]
    contradictions: Sequence[str] = ()


def conclude(findings: Findings) -> str:
    study = findings.solution.study
    words = Words(findings.solution.objective().parameters, study)
    if study.has_one_team and not findings.goodness.is_poor:
        findings = findings._replace(rivals=None)  # there is no tug-of-war to credit
    advice = None
    if findings.goodness.is_poor:
        advice = advice_for(findings.solution, _leading_suspects(findings))
    said = [verdict(findings.goodness, findings.rivals)]
    if advice and advice.remedy and advice.remedy.instead_of:
        said = [f"With {advice.remedy.instead_of}, {said[0][0].lower()}{said[0][1:]}"]
    said += about_the_miss(findings.goodness, findings.rivals)
    said += map(sentence, findings.contradictions)
    said += _found(findings, advice, words)
    said += [sentence(text) for text in dict.fromkeys(study.caveats().values())]
    if may_be_pairs(study.replicate_names) and not study.design.paired:
        said.append(PAIRS_HINT)
    return " ".join(text for text in said if text)


def _found(findings: Findings, advice: Advice | None, words: Words) -> list[str]:
    solution, goodness, rivals = findings.solution, findings.goodness, findings.rivals
    study = solution.study
    design = study.design
    quoted = _quoted_parameters(solution)
    asks_coordination = COORDINATION in design.roles.bounds
    said = []
    has_values = can_tell_changes = not goodness.is_poor or goodness.is_widened
    if advice:
        said += _advised(advice, rivals if goodness.claims_mechanism else None, words)
        said += dict.fromkeys(text for data in study.data.values() for text in data.advice)
        can_tell_changes |= advice.is_enough and bool(advice.remedy and advice.remedy.differs)
        if goodness.is_widened:
            said.append("The intervals are widened for the miss.")
        elif not goodness.claims_mechanism:
            return [*said, "Its values mean little."]
    elif rivals and not is_credited(rivals.models):
        if not goodness.claims_mechanism:
            return [f"So they show no runs. {_plainer_line(rivals)}"]
        said.append(f"So they do not show the mechanism. {_plainer_line(rivals)}")
        if design.seeks_changes or quoted or asks_coordination:
            said.append(f"What follows holds only if it is a {goodness.model}.")

    if quoted and has_values:
        said += values_in(
            design.reference * design.by_condition, quoted, findings.intervals(), words
        )
    if asks_coordination and has_values:
        said += about_coordination(findings.intervals(), are_numbers_scanned=len(design.scan) > 1)
    elif asks_coordination:
        said.append("As it is, the fit cannot say whether the teams are coordinated.")
    if design.seeks_changes and can_tell_changes:
        for condition, tested in findings.hypotheses().items():
            said += changes_in(condition, tested, solution, findings.intervals(), words)
    elif design.seeks_changes:
        said.append(CANNOT_SAY)
    said += [assumptions(solution, words), *about_priors(solution, findings.intervals, words)]
    if has_values or can_tell_changes:
        said += dict.fromkeys(text for data in study.data.values() for text in data.provisos)
    return said


def _quoted_parameters(solution: Solution) -> list[FreeParameter]:
    """All that a model finds if it only describes; or else what the experiment was done for."""
    study = solution.study
    wanted = {name for data in study.data.values() for name in data.quoted}
    parts = {part.condition: part for part in solution.objective().parts}
    return [
        each
        for each in parts[study.design.reference].function.parameters
        if each.reported == Reported.ALWAYS
        and (each.name.rpartition(".")[2] in wanted or not study.model.claims_mechanism)
    ]


def _leading_suspects(findings: Findings) -> list[str]:
    solution = findings.solution
    if not (solution.study.design.seeks_changes and solution.objective().is_exact):
        return []
    singles = [each.drop([NONE, ALL], errors="ignore") for each in findings.hypotheses().values()]
    return [
        name for each in singles for name in each["above_best"].nsmallest(_SUSPECTS_TRIED).index
    ]


def _advised(advice: Advice, rivals: Rivals | None, words: Words) -> list[str]:
    remedy = advice.remedy
    if remedy:
        what = remedy.meaning or f"a difference in {words.property(remedy.differs)}"
        moves = _moves(advice.factors, words) if remedy.instead_of else []
        if advice.is_enough:
            return [f"It does fit with {what}; {remedy.line}.", *moves]
        if not (rivals and rivals.fitting):
            return [
                f"Of all that was tried, allowing for {what} helps most; {remedy.line}.",
                *moves,
            ]
    said = [f"It is not mended by {listed(advice.tried, 'or')}."] if advice.tried else []
    return [*said, _plainer_line(rivals)] if rivals else said


def _moves(factors: Mapping[str, float], words: Words) -> list[str]:
    """The largest, of different properties."""
    largest: dict[str, float] = {}
    for name in sorted(factors, key=lambda name: -abs(math.log(factors[name]))):
        largest.setdefault(name.rpartition("/")[2], factors[name])
    clauses = [words.as_factor(name, as_factor(factor)) for name, factor in largest.items()]
    return [f"Then {listed(clauses[:_MOVES_NAMED])}; nothing moves more."] * bool(clauses)


def _plainer_line(rivals: Rivals) -> str:
    return f"For what the {rivals.noun} do determine, add 'model: {rivals.likeliest}' to the fit."

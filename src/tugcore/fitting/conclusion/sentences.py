"""The whole conclusion: what was found and whether the model fits, and then the list behind it."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from tugcore.fitting.changes.hypotheses import ALL, NONE
from tugcore.fitting.conclusion.advice import Advice, advice_for
from tugcore.fitting.conclusion.assumptions import assumptions
from tugcore.fitting.conclusion.changes import CANNOT_SAY, changes_in, overview_of
from tugcore.fitting.conclusion.coordination import about_coordination
from tugcore.fitting.conclusion.description import values_in
from tugcore.fitting.conclusion.numbers import allowed_numbers
from tugcore.fitting.conclusion.priors import about_priors
from tugcore.fitting.conclusion.verdict import Goodness, about_the_miss, verdict
from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.models.motor_parameters import COORDINATION
from tugcore.fitting.parameters import FreeParameter, Reported
from tugcore.fitting.selection.rivals import Rivals, is_credited
from tugcore.fitting.solution import Solution
from tugcore.statistics.pairs import PAIRS_HINT, may_be_pairs
from tugcore.wording import Conclusion, as_factor, listed, sentence, word_count

_MOVES_NAMED = 2
_LONGEST_ANSWER = 55  # words; further clauses go to the list
_SUSPECTS_TRIED = 2  # the best of each condition, as remedies for a poor fit


class Evidence(NamedTuple):
    """The two functions are costly, and are asked for only where the conclusion needs them."""

    solution: Solution
    goodness: Goodness
    rivals: Rivals | None
    scan: pd.DataFrame
    hypotheses: Callable[[], Mapping[str, pd.DataFrame]]  # by treated condition
    intervals: Callable[[], Intervals]
    contradictions: Sequence[str] = ()


class _Answers(NamedTuple):
    """To the questions that the fit was asked."""

    clauses: list[str]  # from the most telling
    remarks: list[str]  # sentences


def conclude(evidence: Evidence) -> Conclusion:
    """What was found leads, unless the verdict speaks against the model."""
    solution, goodness = evidence.solution, evidence.goodness
    study = solution.study
    words = Words(solution.objective().parameters, study)
    rivals = evidence.rivals
    if study.has_one_team and not goodness.is_poor:
        rivals = None  # there is no tug-of-war to credit
    judged = verdict(goodness, rivals)
    of_miss = about_the_miss(goodness, rivals)
    cautions = [*map(sentence, evidence.contradictions), *_about_replicates(solution)]

    if goodness.is_poor:
        advice = advice_for(solution, _leading_suspects(evidence))
        if advice.remedy and advice.remedy.instead_of:
            judged = f"With {advice.remedy.instead_of}, {judged[0].lower()}{judged[1:]}"
        said = _of_a_poor_fit(evidence, advice, of_miss, words)
        return Conclusion(" ".join([judged, *said[:1]]), [*said[1:], *cautions])

    doubt = rivals and not is_credited(rivals.models) and _plainer_line(rivals)
    if doubt and not goodness.claims_mechanism:
        return Conclusion(f"{judged} So they show no runs.", [doubt, *of_miss, *cautions])

    clauses, remarks = _answers(evidence, words, has_values=True, can_tell_changes=True)
    answer, further = _first_answer(clauses)
    details = [*further, *remarks, *of_miss, *_assumed(evidence, words), *_provisos(solution)]
    finding = f"{sentence(answer)} {judged}" if answer else judged
    if doubt:
        finding = f"{judged} So they do not show the mechanism"
        finding += f", but if it is a {goodness.model}, {answer}." if answer else "."
        details.insert(0, doubt)
    return Conclusion(finding, [*details, *cautions])


def _of_a_poor_fit(
    evidence: Evidence, advice: Advice, of_miss: list[str], words: Words
) -> list[str]:
    """The sentences that follow its verdict, from the most telling."""
    goodness = evidence.goodness
    advised = _advised(advice, evidence.rivals if goodness.claims_mechanism else None, words)
    said = [*advised, *of_miss] if advice.remedy else [*of_miss, *advised]
    said += dict.fromkeys(
        text for data in evidence.solution.study.data.values() for text in data.advice
    )
    if not (goodness.is_widened or goodness.claims_mechanism):
        return ["Its values mean little.", *said]

    is_mended = advice.is_enough and bool(advice.remedy and advice.remedy.differs)
    can_tell_changes = goodness.is_widened or is_mended
    clauses, remarks = _answers(
        evidence, words, has_values=goodness.is_widened, can_tell_changes=can_tell_changes
    )
    answer, further = _first_answer(clauses)
    answers = [*([sentence(answer)] if answer else []), *further, *remarks]
    if goodness.is_widened:
        said = [*answers, "The intervals are widened for the miss.", *said]
    else:
        said += answers
    said += _assumed(evidence, words)
    return [*said, *_provisos(evidence.solution)] if can_tell_changes else said


def _answers(
    evidence: Evidence, words: Words, *, has_values: bool, can_tell_changes: bool
) -> _Answers:
    solution = evidence.solution
    design = solution.study.design
    clauses = []
    remarks = []
    if has_values and (wanted := _quoted_parameters(solution)):
        condition = design.reference * design.by_condition
        clauses += values_in(condition, wanted, evidence.intervals(), words)
    if has_values and (numbers := allowed_numbers(evidence.scan)):
        if clauses:
            clauses.append(numbers)
        else:
            remarks.append(sentence(numbers))

    if COORDINATION in design.roles.bounds and has_values:
        clauses = [*about_coordination(evidence.intervals(), len(design.scan) > 1), *clauses]
    elif COORDINATION in design.roles.bounds:
        remarks.append("As it is, the fit cannot say whether the teams are coordinated.")

    if design.seeks_changes and can_tell_changes:
        changes = [
            changes_in(condition, tested, solution, evidence.intervals(), words)
            for condition, tested in evidence.hypotheses().items()
        ]
        overview, of_changes = overview_of(changes, design.reference)
        # Conditions that are known to differ, as in their motor numbers, are there for the values.
        are_alike = all(own == design.changes[design.reference] for own in design.changes.values())
        if are_alike or any(each.is_detected for each in changes):
            return _Answers([overview], [*of_changes, *map(sentence, clauses), *remarks])
        return _Answers([*clauses, overview], [*of_changes, *remarks])
    if design.seeks_changes:
        remarks.append(CANNOT_SAY)
    return _Answers(clauses, remarks)


def _first_answer(clauses: list[str]) -> tuple[str, list[str]]:
    """The clauses that fit into one sentence, and the others as sentences of their own."""
    count = 1
    while count < len(clauses) and word_count(clauses[: count + 1]) <= _LONGEST_ANSWER:
        count += 1
    return "; ".join(clauses[:count]), [sentence(clause) for clause in clauses[count:]]


def _assumed(evidence: Evidence, words: Words) -> list[str]:
    solution = evidence.solution
    said = [assumptions(solution, words), *about_priors(solution, evidence.intervals, words)]
    return [text for text in said if text]


def _provisos(solution: Solution) -> list[str]:
    every = (text for data in solution.study.data.values() for text in data.provisos)
    return list(dict.fromkeys(every))


def _about_replicates(solution: Solution) -> list[str]:
    study = solution.study
    said = [sentence(text) for text in dict.fromkeys(study.caveats().values())]
    if may_be_pairs(study.replicate_names) and not study.design.paired:
        said.append(PAIRS_HINT)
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


def _leading_suspects(evidence: Evidence) -> list[str]:
    solution = evidence.solution
    if not (solution.study.design.seeks_changes and solution.objective().is_exact):
        return []
    singles = [each.drop([NONE, ALL], errors="ignore") for each in evidence.hypotheses().values()]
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

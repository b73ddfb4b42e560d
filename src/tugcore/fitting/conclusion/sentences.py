"""The whole conclusion: the verdict, what to do about it, what changed, and what was assumed."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from tugcore.fitting.conclusion.assumptions import assumptions
from tugcore.fitting.conclusion.changes import CANNOT_SAY, changes_in
from tugcore.fitting.conclusion.coordination import about_coordination
from tugcore.fitting.conclusion.description import differences_in, motor_values, values_in
from tugcore.fitting.conclusion.verdict import Goodness, about_the_miss, verdict
from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.diagnosis.advice import Advice, advice_for
from tugcore.fitting.diagnosis.suspects import Suspects
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.parameters import COORDINATION
from tugcore.fitting.selection.candidates import level_of
from tugcore.fitting.selection.replicated_changes import chances_of_differences
from tugcore.fitting.selection.rivals import Rivals, is_credited
from tugcore.fitting.solution import Solution
from tugcore.model.cargo import TIED
from tugcore.model.pairs import PAIRS_HINT, may_be_pairs
from tugcore.wording import listed, sentence


class Findings(NamedTuple):
    """The last two are costly, and are asked for only where the conclusion needs them."""

    solution: Solution
    goodness: Goodness
    rivals: Rivals | None
    suspects: Callable[[], Mapping[str, Suspects]]  # by treated condition
    intervals: Callable[[], Intervals]


def conclude(findings: Findings) -> str:
    study = findings.solution.study
    words = Words(study.is_polar, study.has_one_team)
    if study.has_one_team and not findings.goodness.is_poor:
        findings = findings._replace(rivals=None)  # there is no tug-of-war to credit
    said = [verdict(findings.goodness, findings.rivals)]
    said += about_the_miss(findings.goodness, findings.rivals)
    said += _of_motors(findings, words) if study.design.has_motors else _described(findings, words)
    said += [sentence(text) for text in dict.fromkeys(study.caveats().values())]
    if may_be_pairs(study.replicate_names) and not study.design.paired:
        said.append(PAIRS_HINT)
    return " ".join(text for text in said if text)


def _of_motors(findings: Findings, words: Words) -> list[str]:
    solution, goodness, rivals = findings.solution, findings.goodness, findings.rivals
    design = solution.study.design
    quoted = {name for data in solution.study.data.values() for name in data.quoted}
    said = []
    can_tell_changes = not goodness.is_poor
    if goodness.is_poor:
        suspects = (
            findings.suspects() if design.seeks_changes and solution.objective().is_exact else {}
        )
        advice = advice_for(solution, suspects)
        said += _advised(advice, rivals, words)
        said += dict.fromkeys(text for data in solution.study.data.values() for text in data.advice)
        can_tell_changes = advice.is_enough and bool(advice.remedy and advice.remedy.differs)
    elif rivals and not is_credited(rivals.models):
        said.append(f"So they do not show the mechanism. {_plainer_line(rivals)}")
        if design.seeks_changes or quoted or COORDINATION in design.roles.bounds:
            said.append("What follows holds only if it is a tug-of-war.")

    if quoted and not goodness.is_poor:
        said += motor_values(quoted, design.reference, findings.intervals(), words)
    if COORDINATION in design.roles.bounds and goodness.is_poor:
        said.append("As it is, the fit cannot say whether the teams are coordinated.")
    elif COORDINATION in design.roles.bounds:
        said += about_coordination(findings.intervals(), are_numbers_scanned=len(design.scan) > 1)
    if design.seeks_changes and not can_tell_changes:
        said.append(CANNOT_SAY)
    elif design.seeks_changes:
        roles = design.roles
        chosen = roles.candidates or [name for name in roles.bounds if name not in roles.shared]
        of_interest = [member for name in chosen for member in TIED.get(name, [name])]
        for condition, own in findings.suspects().items():
            said += changes_in(condition, design, own, words, of_interest)
    return [*said, assumptions(solution, words)]


def _described(findings: Findings, words: Words) -> list[str]:
    solution, goodness, rivals = findings.solution, findings.goodness, findings.rivals
    design = solution.study.design
    if rivals and not goodness.is_poor and not is_credited(rivals.models):
        return [f"So they show no runs. {_plainer_line(rivals)}"]
    said = []
    if goodness.is_poor:
        said += _advised(advice_for(solution, suspects={}), rivals=None, words=words)
        if not goodness.is_miss_small:
            return [*said, "Its values mean little."]
        said.append("The intervals are widened for the miss.")

    intervals = findings.intervals()
    said += values_in(design.reference if design.by_condition else "", intervals, words)
    objective = solution.objective()
    if len(design.conditions) > 1 and intervals.confidence > 0:
        level = level_of(objective) / (len(design.conditions) - 1)
        chances = chances_of_differences(
            objective, solution.point, design.reference, solution.inflation()
        )
        for condition, p_values in chances.items():
            said += differences_in(condition, design.reference, intervals, p_values, level, words)
    return [*said, "This takes nothing as known about the motors, and says nothing of them."]


def _advised(advice: Advice, rivals: Rivals | None, words: Words) -> list[str]:
    remedy = advice.remedy
    if remedy:
        what = remedy.meaning or f"a difference in {words.property(remedy.differs)}"
        if advice.is_enough:
            return [f"It does fit with {what}; {remedy.line}."]
        if not (rivals and rivals.fitting):
            return [f"Of all that was tried, allowing for {what} helps most; {remedy.line}."]
    said = [f"It is not mended by {listed(advice.tried, 'or')}."] if advice.tried else []
    return [*said, _plainer_line(rivals)] if rivals else said


def _plainer_line(rivals: Rivals) -> str:
    return f"For what the {rivals.noun} do determine, add 'model: {rivals.likeliest}' to the fit."

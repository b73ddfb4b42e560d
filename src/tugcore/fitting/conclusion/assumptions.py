"""What a fit took as known, in one sentence."""

from collections.abc import Collection

from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.design import Use
from tugcore.fitting.models.motor_parameters import COORDINATION
from tugcore.fitting.solution import Solution
from tugcore.model.cargo import TEAMS, members
from tugcore.wording import listed

_KINDS = {
    "stall_force": "stall forces",
    "detachment_force": "detachment forces",
    "unbinding_rate": "unbinding rates",
    "binding_rate": "binding rates",
    "forward_velocity": "speeds",
    "backward_velocity": "backward speeds",
}
_WITHOUT_LOAD = ("unbinding_rate", "binding_rate", "forward_velocity")
_LOADS = ("external_force", "drag", "plus.stiffness", "minus.stiffness")


def assumptions(solution: Solution, words: Words) -> str:
    study = solution.study
    design = study.design
    given = study.model.in_condition(design, design.reference, solution.numbers).settings
    teams = [team for team in TEAMS if given.get(f"n_{team}")]
    if not teams:
        return "This takes nothing as known about the motors, and says nothing of them."

    fitted = {member for name in design.roles.bounds for member in members(name)}
    in_play = {f"{team}.{bare}" for team in teams for bare in _in_play(solution)}
    fixed = _kinds_of(in_play - fitted, teams, words)
    known = [listed(fixed)] if fixed else []
    if len(design.scan) > 1:
        known.append("that the motor numbers are among those tried")
    elif all(each.mean_of in ("", each.name) for each in solution.objective().parameters):
        known.append(f"the motor numbers ({_given_numbers(solution)})")
    if COORDINATION in given and COORDINATION not in fitted:
        known.append(f"the coordination ({given[COORDINATION]:g})")
    shared = {member for name in design.roles.shared for member in members(name)}
    if len(design.conditions) > 1 and (kinds := _kinds_of(shared, teams, words)):
        known.append(f"that the conditions share {listed(kinds)}")
    known += dict.fromkeys(each for data in study.data.values() for each in data.known)
    if (
        any(data.needs_smooth_model for data in study.data.values())
        and _in_play(solution) is _KINDS
    ):
        known += study.model.known(fitted)
    if not known:
        return ""
    last = "; and " if len(known) > 1 else ""
    return f"The fit takes as known: {'; '.join(known[:-1])}{last}{known[-1]}."


def _kinds_of(names: Collection[str], teams: list[str], words: Words) -> list[str]:
    whole = [team for team in teams if all(f"{team}.{bare}" in names for bare in _KINDS)]
    found = [f"all of {words.property(f'{team}.parameters')}" for team in whole]
    for bare, plural in _KINDS.items():
        own = [team for team in teams if team not in whole and f"{team}.{bare}" in names]
        if own:
            found.append(f"the {plural}" if own == teams else words.property(f"{own[0]}.{bare}"))
    return found


def _in_play(solution: Solution) -> Collection[str]:
    """Without any load, no force matters."""
    models = solution.objective().models_at(solution.point).values()
    is_loaded = any(model.settings.get(name) for model in models for name in _LOADS)
    is_loaded |= any(Use.TRAP in data.demands.uses for data in solution.study.data.values())
    return _KINDS if is_loaded or not solution.study.has_one_team else _WITHOUT_LOAD


def _given_numbers(solution: Solution) -> str:
    """Of the reference, and of each condition that states others."""
    design = solution.study.design
    objective = solution.objective()
    numbers = {}
    for part in objective.parts:
        counts = [str(count) for count in part.function.model.numbers.values() if count]
        numbers[part.condition] = " against ".join(counts)
    if len(set(numbers.values())) > 1:
        return listed([f"{own} in {name}" for name, own in numbers.items()])
    fitted = {tuple(each.numbers.values()) for each in objective.models_at(solution.point).values()}
    return numbers[design.reference] + (f" in {design.reference}" if len(fitted) > 1 else "")

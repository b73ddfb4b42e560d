"""What a fit took as known, in one sentence."""

from collections.abc import Collection, Mapping

from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.design import Use
from tugcore.fitting.models.motor_parameters import COORDINATION
from tugcore.fitting.solution import Solution
from tugcore.model.cargo import members
from tugcore.model.switching import SWITCHING_PARAMETERS
from tugcore.wording import listed, numbers_in_words, quoted

_KINDS = {
    "stall_force": "stall forces",
    "detachment_force": "detachment forces",
    "unbinding_rate": "unbinding rates",
    "binding_rate": "binding rates",
    "forward_velocity": "speeds",
    "backward_velocity": "backward speeds",
    "inactivation_rate": "rates of switching off",
    "activation_rate": "rates of switching on",
    "friction": "friction",
}
_WITHOUT_LOAD = ("unbinding_rate", "binding_rate", "forward_velocity", *SWITCHING_PARAMETERS)
_LOADS = ("external_force", "drag", "plus.stiffness", "minus.stiffness")


def assumptions(solution: Solution, words: Words) -> str:
    study = solution.study
    design = study.design
    given = study.model.in_condition(design, design.reference, solution.numbers).settings
    species = [name[2:] for name, count in given.items() if name.startswith("n_") and count]
    if not species:
        return "This takes nothing as known about the motors, and says nothing of them."

    fitted = {member for name in design.roles.bounds for member in members(name)}
    in_play = {f"{name}.{bare}" for name in species for bare in _in_play(solution)} & given.keys()
    owners = {bare: [name for name in species if f"{name}.{bare}" in given] for bare in _KINDS}
    fixed = _kinds_of(in_play - fitted, owners, words)
    known = [listed(fixed)] if fixed else []
    if len(design.scan) > 1:
        known.append("that the motor numbers are among those tried")
    elif all(each.mean_of in ("", each.name) for each in solution.objective().parameters):
        known.append(f"the motor numbers ({_given_numbers(solution)})")
    if COORDINATION in given and COORDINATION not in fitted:
        known.append(f"the coordination ({given[COORDINATION]:g})")
    shared = {member for name in design.roles.shared for member in members(name)}
    if len(design.conditions) > 1 and (kinds := _kinds_of(shared, owners, words)):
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


def _kinds_of(names: Collection[str], owners: Mapping[str, list[str]], words: Words) -> list[str]:
    """`owners` has the species that have each kind of parameter."""
    has_more = {name for bare in _KINDS for name in owners[bare] if f"{name}.{bare}" not in names}
    whole = [name for name in owners["binding_rate"] if name not in has_more]
    found = [f"all of {words.property(f'{name}.parameters')}" for name in whole]
    for bare, plural in _KINDS.items():
        own = [name for name in owners[bare] if name not in whole and f"{name}.{bare}" in names]
        if own and own == owners[bare]:
            found.append(f"the {plural}")
        else:
            found += [words.property(f"{name}.{bare}") for name in own]
    return found


def _in_play(solution: Solution) -> Collection[str]:
    """Without any load, no force matters."""
    models = solution.objective().models_at(solution.point).values()
    is_loaded = any(model.settings.get(name) for model in models for name in _LOADS)
    is_loaded |= any(Use.TRAP in data.demands.uses for data in solution.study.data.values())
    is_loaded |= bool(solution.study.others)  # unlike species pull at each other
    return _KINDS if is_loaded or not solution.study.has_one_team else _WITHOUT_LOAD


def _given_numbers(solution: Solution) -> str:
    """Of the reference, and of each condition that states others."""
    design = solution.study.design
    objective = solution.objective()
    numbers = {}
    for part in objective.parts:
        numbers[part.condition] = numbers_in_words(part.function.model.numbers)
    if len(set(numbers.values())) > 1:
        return listed([f"{own} in {quoted(name)}" for name, own in numbers.items()])
    fitted = {tuple(each.numbers.values()) for each in objective.models_at(solution.point).values()}
    return numbers[design.reference] + (
        f" in {quoted(design.reference)}" if len(fitted) > 1 else ""
    )

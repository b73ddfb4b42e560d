"""What a fit of the motors took as known, in one sentence."""

from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.parameters import COORDINATION, MEAN_NUMBERS
from tugcore.fitting.solution import Solution
from tugcore.model.cargo import TEAMS, Cargo, members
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


def assumptions(solution: Solution, words: Words) -> str:
    design = solution.study.design
    objective = solution.objective()
    cargo = design.cargo_of(design.reference, solution.study.cargo, solution.numbers)
    teams = [team for team in TEAMS if getattr(cargo, f"n_{team}")]

    def kinds_of(names: set[str]) -> list[str]:
        whole = [team for team in teams if all(f"{team}.{bare}" in names for bare in _KINDS)]
        found = [f"all of {words.property(f'{team}.parameters')}" for team in whole]
        for bare, plural in _KINDS.items():
            own = [team for team in teams if team not in whole and f"{team}.{bare}" in names]
            if own:
                found.append(
                    f"the {plural}" if own == teams else words.property(f"{own[0]}.{bare}")
                )
        return found

    fitted = {member for name in design.roles.bounds for member in members(name)}
    fixed = kinds_of({f"{team}.{bare}" for team in teams for bare in _in_play(solution)} - fitted)
    known = [listed(fixed)] if fixed else []
    if len(design.scan) > 1:
        known.append("that the motor numbers are among those tried")
    elif not any(name.endswith(MEAN_NUMBERS) for name in objective.names):
        known.append(f"the motor numbers ({_given_numbers(solution)})")
    if cargo.coordination and COORDINATION not in fitted:
        known.append(f"the coordination ({cargo.coordination:g})")
    shared = kinds_of({member for name in design.roles.shared for member in members(name)})
    if shared and len(design.conditions) > 1:
        known.append(f"that the conditions share {listed(shared)}")
    known += dict.fromkeys(each for data in solution.study.data.values() for each in data.known)
    if not known:
        return ""
    last = "; and " if len(known) > 1 else ""
    return f"The fit takes as known: {'; '.join(known[:-1])}{last}{known[-1]}."


def _in_play(solution: Solution) -> list[str]:
    """Without any load, no force matters."""
    is_loaded = any(
        each.external_force or each.drag or each.is_elastic for each in _cargos(solution)
    )
    return list(_KINDS if is_loaded or not solution.study.has_one_team else _WITHOUT_LOAD)


def _given_numbers(solution: Solution) -> str:
    """Of the reference, and of each condition that states others."""
    design = solution.study.design
    numbers = {}
    for name in design.conditions:
        cargo = design.cargo_of(name, solution.study.cargo, solution.numbers)
        counts = [str(count) for count in (cargo.n_plus, cargo.n_minus) if count]
        numbers[name] = " against ".join(counts)
    if len(set(numbers.values())) > 1:
        return listed([f"{own} in {name}" for name, own in numbers.items()])
    is_fitted = len({(each.n_plus, each.n_minus) for each in _cargos(solution)}) > 1
    return numbers[design.reference] + (f" in {design.reference}" if is_fitted else "")


def _cargos(solution: Solution) -> list[Cargo]:
    parts = solution.objective().parts
    return [part.function.cargo_at(solution.point[part.columns]) for part in parts]

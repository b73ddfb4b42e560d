"""For a poor fit: which one change to what it assumed helps most.

Each remedy is a study that differs in one line of the config, fitted from the poor fit's best
point.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.diagnosis.suspects import Suspects
from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.minimisers.exact_search import coarse_minimum
from tugcore.fitting.minimisers.least_squares import Patience, descend, exact_residuals
from tugcore.fitting.parameters import (
    FITTABLE,
    MEAN_NUMBERS,
    MOTOR_NUMBERS,
    Roles,
    with_parameter,
)
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.selection.misfit import reported_chi_square
from tugcore.fitting.solution import Solution
from tugcore.fitting.study import Study
from tugcore.model.cargo import TEAMS, Cargo, members
from tugcore.model.motor import Motor
from tugcore.parallel import in_processes

# Kinesin-1, as the config has it from the paper's Table 1.
STRONG_KINESIN = Motor(
    stall_force=6,
    detachment_force=3,
    unbinding_rate=1,
    binding_rate=5,
    forward_velocity=1,
    backward_velocity=0.006,
)
_AGAINST_KINESINS = tuple(product((1, 2), (3, 5, 7)))
_UNEQUAL_TEAMS = ((2, 4), (4, 2), (1, 3), (3, 1))
_SUSPECTS_TRIED = 2  # the best of each condition
_JUDGED = 3  # the best remedies, between replicates
_LEAST_HELP = 0.15  # of χ², for a remedy that leaves the fit poor
_TRIAL = Patience(least_gain=0.2, least_share=0.01, most_jacobians=8)
_COSTLY_TRIAL = _TRIAL._replace(most_jacobians=2)
_COSTLY_RISE = 0.2  # of a coordinate that it adds, at most; it costs more as those rise


class Remedy(NamedTuple):
    group: str  # as in "It is not mended by another term"
    study: Study
    line: str  # how to ask for it
    meaning: str = ""
    differs: str = ""  # the property that it lets differ, in place of a meaning
    is_costly: bool = False


class Advice(NamedTuple):
    remedy: Remedy | None  # if any clearly helps
    is_enough: bool  # whether the fit is good with it
    tried: list[str]  # the remedies' groups


class _Trial(NamedTuple):
    point: np.ndarray
    chi_square: float
    more_parameters: int

    @property
    def akaike(self) -> float:
        return self.chi_square + 2 * self.more_parameters


def advice_for(solution: Solution, suspects: Mapping[str, Suspects]) -> Advice:
    """Simulated residuals would take too long, and get none."""
    objective = solution.objective()
    if not objective.is_exact:
        return Advice(None, is_enough=False, tried=[])
    study = solution.study
    design = study.design._replace(scan=[solution.numbers])
    remedies = list(_extensions(replace(study, design=design), objective))
    if design.has_motors:
        remedies += _other_roles(replace(study, design=design), suspects)
        remedies += _other_teams(replace(study, design=design), objective)
    remedies = [each for each in remedies if _can_be_tested(each.study)]
    trials = in_processes(partial(_tried, solution), remedies, "remedies for the poor fit")
    tried = list(dict.fromkeys(remedy.group for remedy in remedies))

    before = objective.chi_square(objective.residuals(solution.point))
    helpful = [
        (remedy, trial)
        for remedy, trial in zip(remedies, trials, strict=True)
        if chance_of(max(before - trial.chi_square, 0), trial.more_parameters) < POOR_FIT
    ]
    helpful.sort(key=lambda each: each[1].akaike)
    for remedy, trial in helpful[:_JUDGED]:
        larger = _objective_of(remedy.study)
        if chance_of(reported_chi_square(larger, trial.point), larger.freedom) >= POOR_FIT:
            return Advice(remedy, is_enough=True, tried=tried)
    if helpful and helpful[0][1].chi_square < (1 - _LEAST_HELP) * before:
        return Advice(helpful[0][0], is_enough=False, tried=tried)
    return Advice(None, is_enough=False, tried=tried)


def _extensions(study: Study, objective: Objective) -> Iterator[Remedy]:
    """Those that every condition's data offer."""
    by_condition = {
        condition: function.data.extensions(function.cargo, function.free)
        for condition, function, _, _ in objective.parts
    }
    for key, first in next(iter(by_condition.values())).items():
        if all(key in own for own in by_condition.values()):
            larger = replace(
                study, data={name: own[key].data for name, own in by_condition.items()}
            )
            yield Remedy(
                "another term", larger, first.line, first.meaning, is_costly=first.is_costly
            )


def _other_roles(study: Study, suspects: Mapping[str, Suspects]) -> Iterator[Remedy]:
    design = study.design
    roles = design.roles

    def with_roles(changed: Roles) -> Study:
        return replace(study, design=design._replace(roles=changed))

    fitted = {member: name for name in roles.bounds for member in members(name)}
    leading = [name for each in suspects.values() for name in each.table.index[:_SUSPECTS_TRIED]]
    differing = {*roles.candidates, *roles.bounds} - set(roles.shared)
    for name in dict.fromkeys(fitted.get(each, each) for each in (*leading, *roles.shared)):
        if (
            len(design.conditions) > 1
            and name in (*FITTABLE, *MOTOR_NUMBERS)
            and name not in differing
        ):
            freed = with_roles(with_parameter(roles, name, differs=True))
            line = f"add '{name}' to 'which_changed'"
            yield Remedy("a further difference", freed, line, differs=name)

    teams = [team for team in TEAMS if getattr(study.cargo, f"n_{team}")]
    forces = [f"{team}.detachment_force" for team in teams]
    if not set(forces) & set(fitted):
        for name in forces:
            roles = with_parameter(roles, name, differs=False)
        line = f"add 'detachment_force' to '{'shared' if design.by_condition else 'free'}'"
        yield Remedy("other detachment forces", with_roles(roles), line, "other detachment forces")


def _other_teams(study: Study, objective: Objective) -> Iterator[Remedy]:
    design = study.design
    are_fitted = any(name.endswith((*MOTOR_NUMBERS, *MEAN_NUMBERS)) for name in objective.names)
    are_set = any(set(MOTOR_NUMBERS) & design.fixed_in(name) for name in design.conditions)
    if are_fitted or are_set or not (study.cargo.n_plus and study.cargo.n_minus):
        return

    def remedy(cargo: Cargo, meaning: str, motor: str) -> Remedy:
        other = replace(study, cargo=cargo, design=design._replace(scan=[{}]))
        teams = f"{motor}n_plus: {cargo.n_plus}, n_minus: {cargo.n_minus}"
        return Remedy(
            "unequal teams", other, f"give the cargo '{teams}', and drop any scan", meaning
        )

    for n_plus, n_minus in _UNEQUAL_TEAMS:
        cargo = replace(study.cargo, n_plus=n_plus, n_minus=n_minus)
        yield remedy(cargo, f"teams of {n_plus} against {n_minus}", motor="")
    for n_plus, n_minus in _AGAINST_KINESINS if study.cargo.plus != STRONG_KINESIN else ():
        cargo = replace(study.cargo, plus=STRONG_KINESIN, n_plus=n_plus, n_minus=n_minus)
        kinesins = "one strong kinesin" if n_plus == 1 else "two strong kinesins"
        yield remedy(cargo, f"{kinesins} of 6 pN against {n_minus} other motors", "plus: kinesin, ")


def _objective_of(study: Study) -> Objective:
    return study.objective(study.design.scan[0])


def _can_be_tested(study: Study) -> bool:
    with suppress(InputError):  # a measured law may replace the parameter
        return _objective_of(study).freedom > 0
    return False


def _tried(solution: Solution, remedy: Remedy) -> _Trial:
    objective = solution.objective()
    larger = _objective_of(remedy.study)
    start = larger.point_like(objective, solution.point)
    box, patience = larger.box, _TRIAL
    if remedy.is_costly:
        highest = np.where(np.isin(larger.names, objective.names), np.inf, start + _COSTLY_RISE)
        box, patience = Box(box.low, np.minimum(box.high, highest)), _COSTLY_TRIAL
    elif remedy.study.cargo is not solution.study.cargo:  # other teams have other rates
        as_given = np.where(larger.shapes_motion, larger.start, start)
        start = coarse_minimum(larger, [start, as_given]).point
    found = descend(exact_residuals(larger), box, start, patience).point
    chi_square = larger.chi_square(larger.residuals(found))
    return _Trial(found, chi_square, more_parameters=objective.freedom - larger.freedom)

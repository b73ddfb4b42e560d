"""For a poor fit: which one change to what it assumed helps most.

Each remedy is a study that differs in one line of the config, fitted from the poor fit's best
point.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.emulating import finished, in_other_valley, searched_from
from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.minimisers.exact_search import coarse_minimum
from tugcore.fitting.minimisers.least_squares import Patience, descend, exact_residuals
from tugcore.fitting.minimisers.search import Found
from tugcore.fitting.models.model import seconds_to_emulate
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed
from tugcore.fitting.selection.misfit import reported_chi_square
from tugcore.fitting.solution import Solution
from tugcore.fitting.study import Study
from tugcore.parallel import in_processes

_JUDGED = 3  # the best remedies, between replicates
_LEAST_HELP = 0.15  # of χ², for a remedy that leaves the fit poor
_PATIENCE = 1200  # s on one core, for a remedy that must be simulated
_WORTH_FINISHING = 1.5  # times the poor fit's χ²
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
    instead_of: str = ""  # as an `Alternative` has it


class Advice(NamedTuple):
    remedy: Remedy | None  # if any clearly helps
    is_enough: bool  # whether the fit is good with it
    tried: list[str]  # the remedies' groups
    factors: Mapping[str, float] = {}  # by which another mechanism moves the motors' values


class _Trial(NamedTuple):
    study: Study
    point: np.ndarray
    chi_square: float
    more_parameters: int

    @property
    def akaike(self) -> float:
        return self.chi_square + 2 * self.more_parameters


def advice_for(solution: Solution, suspects: Sequence[str]) -> Advice:
    """Simulated measurements would take too long, and get none."""
    objective = solution.objective()
    if not objective.is_exact:
        return Advice(None, is_enough=False, tried=[])
    study = solution.study
    design = study.design._replace(scan=[solution.numbers])
    remedies = list(_extensions(replace(study, design=design), objective))
    for each in study.model.alternatives(design, objective.parameters, suspects):
        other = Study(each.design, each.model, study.data)
        remedy = Remedy(each.group, other, each.line, each.meaning, each.differs)
        remedies.append(remedy._replace(instead_of=each.instead_of))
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
        if trial.study.emulators and trial.study.emulators is study.emulators:
            if remedy is not helpful[0][0]:
                continue
            trial = _simulated_anew(trial)
        larger = _objective_of(trial.study)
        if chance_of(reported_chi_square(larger, trial.point), larger.freedom) >= POOR_FIT:
            return Advice(remedy, True, tried, _factors(solution, trial))
    if helpful and helpful[0][1].chi_square < (1 - _LEAST_HELP) * before:
        return Advice(helpful[0][0], False, tried, _factors(solution, helpful[0][1]))
    return Advice(None, is_enough=False, tried=tried)


def _factors(solution: Solution, trial: _Trial) -> dict[str, float]:
    objective, larger = solution.objective(), _objective_of(trial.study)
    after = dict(zip(larger.names, larger.values_at(trial.point), strict=True))
    before = zip(
        objective.names, objective.parameters, objective.values_at(solution.point), strict=True
    )
    return {
        name: after[name] / value
        for name, each, value in before
        if each.sets and each.low > 0 and name in after
    }


def _simulated_anew(trial: _Trial) -> _Trial:
    """A further term was tried on the fit's own emulators, which know little where it led."""
    numbers = trial.study.design.scan[0]
    found = Found(trial.point, trial.chi_square, [], trial.study.objective(numbers).emulators)
    study, point = finished(trial.study, numbers, found)
    return trial._replace(study=study, point=point)


def _extensions(study: Study, objective: Objective) -> Iterator[Remedy]:
    """Those that every condition's data offer."""
    by_condition = {
        condition: function.data.extensions(function.model)
        for condition, function, _, _ in objective.parts
    }
    for key, first in next(iter(by_condition.values())).items():
        if all(key in own for own in by_condition.values()) and not (
            first.is_costly and study.emulators
        ):
            larger = replace(
                study, data={name: own[key].data for name, own in by_condition.items()}
            )
            yield Remedy(
                "another term", larger, first.line, first.meaning, is_costly=first.is_costly
            )


def _objective_of(study: Study) -> Objective:
    return study.objective(study.design.scan[0])


def _can_be_tested(study: Study) -> bool:
    demands = {name: data.demands for name, data in study.data.items()}
    with suppress(InputError):  # a measured law may replace the parameter
        objective = _objective_of(study)
        if not objective.needs_emulators:
            return objective.is_exact and objective.freedom > 0
        design = study.design._replace(effort=study.design.effort._replace(starts=1))
        return (
            objective.freedom > 0 and seconds_to_emulate(study.model, design, demands) < _PATIENCE
        )
    return False


def _tried(solution: Solution, remedy: Remedy) -> _Trial:
    objective = solution.objective()
    larger = _objective_of(remedy.study)
    start = larger.point_like(objective, solution.point)
    more_parameters = objective.freedom - larger.freedom
    if larger.needs_emulators:
        return _emulated(solution, remedy, start)._replace(more_parameters=more_parameters)
    box, patience = larger.box, _TRIAL
    if remedy.is_costly:
        highest = np.where(np.isin(larger.names, objective.names), np.inf, start + _COSTLY_RISE)
        box, patience = Box(box.low, np.minimum(box.high, highest)), _COSTLY_TRIAL
    elif remedy.study.model != solution.study.model:  # other teams have other rates
        as_given = np.where(larger.shapes_motion, larger.start, start)
        start = coarse_minimum(larger, [start, as_given]).point
    found = descend(exact_residuals(larger), box, start, patience).point
    chi_square = larger.chi_square(larger.residuals(found))
    return _Trial(remedy.study, found, chi_square, more_parameters)


def _emulated(solution: Solution, remedy: Remedy, start: np.ndarray) -> _Trial:
    """It is not finished if its search does not help."""
    study = remedy.study
    larger = _objective_of(study)
    starts = [start, np.where(larger.shapes_motion, larger.start, start)]
    width = np.log(study.design.effort.spread)
    seed = derived_seed(study.design.seed, "advice")
    valleys = [starts, in_other_valley(larger, starts)]
    searches = [searched_from(larger, each, width, seed) for each in valleys if each]
    found = min(searches, key=lambda each: each.chi_square)
    objective = solution.objective()
    if found.chi_square > _WORTH_FINISHING * objective.chi_square(
        objective.residuals(solution.point)
    ):
        return _Trial(study, found.point, found.chi_square, more_parameters=0)
    study, point = finished(study, study.design.scan[0], found)
    larger = _objective_of(study)
    return _Trial(study, point, larger.chi_square(larger.residuals(point)), more_parameters=0)

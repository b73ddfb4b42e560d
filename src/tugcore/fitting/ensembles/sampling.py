"""The populations of a fit. Each is independent of the others, so a workflow has a job for each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.effort import EnsembleEffort
from tugcore.fitting.ensembles.population import sampled
from tugcore.fitting.ensembles.posterior import Normal, Posterior
from tugcore.fitting.ensembles.replicates import (
    check_pairs_can_be_sampled,
    covariance_between,
    stretched,
)
from tugcore.fitting.intervals.emulated import emulated_to_its_ends
from tugcore.fitting.intervals.jackknife import Refits, linearised
from tugcore.fitting.parameters import MotorNumbers, Prior
from tugcore.fitting.scan import OtherEnd
from tugcore.fitting.seeds import derived_seed
from tugcore.fitting.solution import Solution, is_allowed
from tugcore.fitting.study import Study

POPULATION = "population"
CHI_SQUARE = "chi_square"
SIMULATION_NOISE = "simulation_noise"
_SAMPLED_UP_TO = 0.99  # the confidence at which other motor numbers or valleys must be allowed
_JACOBIAN_LENGTH = 10  # times a member's simulation


class Share(NamedTuple):
    """The part of an ensemble that has one pair of motor numbers."""

    numbers: MotorNumbers
    weight: float
    posterior: Posterior
    starts: Sequence[Normal]  # the populations take turns with them
    between_replicates: np.ndarray | None  # the covariance of the fit, if there are any


def shares_of(solution: Solution, effort: EnsembleEffort) -> list[Share]:
    """Scanned motor numbers weigh as their likelihood, exp(−χ² / 2), at their best fit."""
    check_pairs_can_be_sampled(solution.objective())
    best = OtherEnd(solution.numbers, solution.point, above_best=0)
    ends = [end for end in [best, *solution.other_numbers()] if _is_sampled(end)]
    total = sum(np.exp(-end.above_best / 2) for end in ends)
    return [
        Share(end.numbers, np.exp(-end.above_best / 2) / total, *_prepared(solution, end, effort))
        for end in ends
    ]


def population_of(
    shares: Sequence[Share], effort: EnsembleEffort, seed: int, number: int
) -> pd.DataFrame:
    """A row a member: the population's `number`, any scanned motor numbers, the values, and χ²."""
    marks = np.rint(effort.members * np.cumsum([0, *(share.weight for share in shares)]))
    tables: list[pd.DataFrame] = []
    for share, count in zip(shares, np.diff(marks).astype(int), strict=True):
        if not count:
            continue
        objective = share.posterior.objective
        start = share.starts[number % len(share.starts)]
        own_seed = derived_seed(seed, f"{POPULATION} {len(tables)}", number)
        points, chi_squares, noises = sampled(share.posterior, start, effort, own_seed)
        if share.between_replicates is not None:
            points = stretched(points, share.between_replicates)
        kept = np.random.default_rng(own_seed).permutation(effort.members)[:count]
        values = [
            objective.values_at(objective.capped(objective.box.clip(point)))
            for point in points[kept]
        ]
        columns = dict(zip(objective.names, np.transpose(values), strict=True))
        named = {POPULATION: number, **share.numbers, **columns, CHI_SQUARE: chi_squares[kept]}
        if not objective.is_exact:
            named[SIMULATION_NOISE] = noises[kept]
        tables.append(pd.DataFrame(named))
    return pd.concat(tables, ignore_index=True)


def around_its_start(study: Study, factor: float) -> Solution:
    """For an ensemble that needs no search: all has a prior, within `factor` of where it starts.

    A parameter that has one already keeps it.
    """
    objective = study.objective(numbers={})
    priors = {
        name: each.prior or Prior(value, error=(factor - 1) * abs(value) or (each.high - each.low))
        for name, each, value in zip(
            objective.names, objective.parameters, objective.values_at(objective.start), strict=True
        )
    }
    design = study.design._replace(priors=priors, scan=[{}])
    return Solution(replace(study, design=design), {}, objective.start, other_ends=[])


def _is_sampled(end: OtherEnd) -> bool:
    return is_allowed(end.above_best, _SAMPLED_UP_TO)


def _prepared(
    solution: Solution, end: OtherEnd, effort: EnsembleEffort
) -> tuple[Posterior, list[Normal], np.ndarray | None]:
    study = solution.study
    objective = study.objective(end.numbers)
    events = _JACOBIAN_LENGTH * effort.events
    seed = study.design.seed
    if objective.emulators:
        objective = emulated_to_its_ends(objective, end.point, seed)
    between = None
    if objective.has_replicates:
        between = covariance_between(Refits(objective, end.point, events, seed))
    posterior = Posterior(objective, solution.inflation())
    if posterior.is_prior_complete:
        return posterior, [posterior.prior()], between
    # Searches may have ended in other valleys, and then the populations should not agree. Without
    # a polarity, that may be no more than the teams swapped.
    others = [
        other.point
        for other in solution.other_ends
        if study.is_polar
        and other.numbers == end.numbers
        and other is not end
        and _is_sampled(other)
    ]
    starts = [
        posterior.around(point, linearised(objective, point, events, seed).jacobian)
        for point in [end.point, *others][: effort.populations]
    ]
    return posterior, starts, between

"""The best point of a study, and its intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtr, chdtri

from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.intervals.exact import SimulationBudget
from tugcore.fitting.intervals.table import (
    Intervals,
    beside_priors,
    profile_intervals,
    spanning,
    without_ends,
)
from tugcore.fitting.minimisers.search import refine
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.scan import Member, OtherEnd, ranked, tried_in_valley
from tugcore.fitting.study import Study
from tugcore.parallel import in_processes

_OTHER_NUMBERS = (-2, -1, 1)


@dataclass(frozen=True, eq=False)
class Solution:
    study: Study
    numbers: MotorNumbers
    point: np.ndarray
    other_ends: Sequence[OtherEnd]  # of each pair of motor numbers, the best comes first

    def objective(self) -> Objective:
        return self.study.objective(self.numbers)

    def other_numbers(self) -> list[OtherEnd]:
        """The best end with each other pair of scanned motor numbers."""
        found: list[OtherEnd] = []
        for end in self.other_ends:
            if end.numbers not in [self.numbers, *(each.numbers for each in found)]:
                found.append(end)
        return found

    def profiled(self, confidence: float, budget: SimulationBudget) -> tuple["Solution", Intervals]:
        """The intervals, and the solution that they are around.

        That is this one, unless their search came across a better fit. They span all the motor
        numbers that the data allow, each with as much of the threshold as its χ² leaves.
        """
        intervals = self._profile(self.numbers, self.point, confidence, budget)
        solution = self
        if intervals.better is not None:
            solution = replace(self, point=intervals.better)
            if intervals.emulators:
                solution = replace(
                    solution, study=self.study.emulated(self.numbers, intervals.emulators)
                )
            solution = _rescanned(solution, intervals.better, self.numbers)
            if solution.numbers != self.numbers:
                return _as_improved(solution, confidence, budget)
        for numbers, point, above_best in solution.other_numbers():
            if is_allowed(above_best, confidence):
                remaining = float(chdtr(1, chdtri(1, 1 - confidence) - above_best))
                others = self._profile(numbers, point, remaining, budget)
                intervals = spanning(intervals, others)
                if others.better is not None:
                    rescanned = _rescanned(solution, others.better, numbers)
                    if rescanned.numbers != self.numbers:
                        return _as_improved(rescanned, confidence, budget)
        return solution, beside_priors(intervals, solution.objective())

    def unprofiled(self, why: str) -> Intervals:
        """The tables of the intervals with their values alone, and `why` as each status."""
        objective = self.objective()
        columns = np.flatnonzero(self.study.has_interval(objective)).tolist()
        reference = self.study.design.reference
        return without_ends(objective, self.point, columns=columns, reference=reference, why=why)

    def _profile(
        self, numbers: MotorNumbers, point: np.ndarray, confidence: float, budget: SimulationBudget
    ) -> Intervals:
        objective = self.study.objective(numbers)
        return profile_intervals(
            objective,
            point,
            other_ends=[end.point for end in self.other_ends if end.numbers == numbers],
            columns=np.flatnonzero(self.study.has_interval(objective)).tolist(),
            reference=self.study.design.reference,
            confidence=confidence,
            budget=budget,
            seed=self.study.design.seed,
            inflation=self.inflation(),
        )

    def inflation(self) -> float:
        """A factor on the variance of the data: χ² over its degrees of freedom, or else 1.

        Where a model only describes, a poor fit widens its intervals (Birge, Phys Rev 40:207,
        1932). That of a mechanism is left to speak against it.
        """
        if self.study.model.claims_mechanism:
            return 1.0
        objective = self.objective()
        chi_square = objective.chi_square(objective.residuals(self.point))
        is_poor = chance_of(chi_square, objective.freedom) < POOR_FIT
        return chi_square / objective.freedom if is_poor else 1.0


def _as_improved(
    solution: Solution, confidence: float, budget: SimulationBudget
) -> tuple[Solution, Intervals]:
    solution, intervals = solution.profiled(confidence, budget)
    return solution, intervals._replace(better=solution.point)


def _rescanned(solution: Solution, valley: np.ndarray, found_with: MotorNumbers) -> Solution:
    study = solution.study
    if study.emulators or not (solution.other_numbers() and solution.objective().is_exact):
        return solution

    def member(end: OtherEnd) -> Member:
        return tried_in_valley(study, end.numbers, end.point, OtherEnd(found_with, valley, 0))

    ends = [OtherEnd(solution.numbers, solution.point, above_best=0), *solution.other_numbers()]
    best, other_ends = ranked(in_processes(member, ends, "motor numbers"))
    if best.numbers == solution.numbers:
        return replace(solution, other_ends=other_ends)
    return solution_near(study, best.numbers, best.point, other_ends)


def is_allowed(above_best: float, confidence: float) -> bool:
    """Whether the data allow motor numbers whose χ² is so much above the best."""
    return bool(above_best < chdtri(1, 1 - confidence))


def solution_near(
    study: Study, numbers: MotorNumbers, point: np.ndarray, other_ends: Sequence[OtherEnd]
) -> Solution:
    """The solution at a search's end.

    Each whole motor number has a valley of its own, so the neighbours of any that is fitted are
    tried too.
    """
    objective = study.objective(numbers)
    given = objective.values_at(objective.start)
    starts = [point]
    for column, parameter in enumerate(objective.parameters):
        for motors_more in _OTHER_NUMBERS if parameter.mean_of == parameter.name else ():
            values = objective.values_at(point)
            values[column] = given[column] + motors_more
            starts.append(objective.point_of(values))
    if len(starts) > 1:
        point = refine(objective, starts, study.design.effort, study.design.seed)
    return Solution(study, numbers, objective.capped(point), other_ends)

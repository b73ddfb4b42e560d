"""The best point of a study, and its intervals."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from tugcore.fitting.intervals.region import SimulationBudget
from tugcore.fitting.intervals.table import Intervals, profile_intervals
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.selection.candidates import rank_candidates
from tugcore.fitting.study import Study


@dataclass(frozen=True, eq=False)
class Solution:
    """The best point that the searches found.

    Attributes:
        ranking: the table of the candidates for a change, if the study has any.
        other_ends: a row for where each other search with these motor numbers ended.
    """

    study: Study
    numbers: MotorNumbers
    point: np.ndarray
    ranking: pd.DataFrame | None
    other_ends: np.ndarray

    def objective(self) -> Objective:
        return self.study.objective(self.numbers)

    def profiled(self, confidence: float, budget: SimulationBudget) -> tuple["Solution", Intervals]:
        """The intervals, and the solution that they are around.

        That is this one, unless their search came across a better fit.
        """
        objective = self.objective()
        intervals = profile_intervals(
            objective,
            self.point,
            other_ends=self.other_ends,
            columns=np.flatnonzero(self.study.has_interval(objective)).tolist(),
            reference=self.study.reference,
            confidence=confidence,
            budget=budget,
            seed=self.study.seed,
        )
        if intervals.better is None:
            return self, intervals
        ranked = solution_near(self.study, self.numbers, intervals.better, self.other_ends)
        return replace(ranked, point=intervals.better), intervals


def solution_near(
    study: Study, numbers: MotorNumbers, point: np.ndarray, other_ends: np.ndarray
) -> Solution:
    """The solution at a search's end. Ranking the candidates may lead a little lower still."""
    ranking = None
    if study.roles.candidates:
        sharing = partial(study.objective, numbers)
        ranking, point = rank_candidates(
            sharing, point, study.roles.candidates, study.effort, study.seed
        )
    return Solution(study, numbers, study.objective(numbers).capped(point), ranking, other_ends)

"""Minimising simulated residuals: Levenberg–Marquardt steps with common random numbers.

Trials that are compared share their random numbers, which makes their difference less noisy than
either. SciPy's trust-region solver would take a step that noise made look bad for a sign of
curvature, and shrink its steps until it stalls. Here each Jacobian serves several steps of
different damping, and the best one is kept.

There are several valleys, because a state's velocity can cross the camera's threshold. So a search
explores from a few points with short simulations, and goes on from the best with longer ones.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from tugcore.fitting.effort import NELDER_MEAD
from tugcore.fitting.minimisers.gauss_newton import stepped
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed

_DRAWS = 24  # starting points that are tried once
_DESCENTS = 4  # from the best of those
_RANKING_LENGTH = 4  # the descents' ends are ranked on a simulation this many times longer
_APPROACH_LENGTH = 0.5  # of a stage's events; the last stage needs only the right valley
_JACOBIAN_SHORTENING = 3  # a Jacobian comes from simulations this many times shorter
_STEEPEST = 1e12  # so that the square of a derivative stays finite


class Stage(NamedTuple):
    """How one descent proceeds."""

    steps: int
    difference: float  # of a coordinate, for a Jacobian; wide, to stand clear of the noise
    radius: float  # the most that a step may change any coordinate
    is_coarse: bool = False  # one-sided differences of softened residuals, for far from the fit


EXPLORE = Stage(steps=10, difference=0.2, radius=0.7, is_coarse=True)
APPROACH = Stage(steps=7, difference=0.1, radius=0.3)
POLISH = Stage(steps=3, difference=0.05, radius=0.15)


class Attempt(NamedTuple):
    """One of the steps that are tried with the same Jacobian."""

    damping: float  # relative to the Jacobian's largest singular value
    radius_share: float


_ATTEMPTS = (
    Attempt(damping=0.002, radius_share=1.0),
    Attempt(damping=0.008, radius_share=1.0),
    Attempt(damping=0.03, radius_share=0.5),
    Attempt(damping=0.12, radius_share=0.25),
)


class Progress(NamedTuple):
    """Where a search stood after one step."""

    events: float
    stage: int
    distance: float
    chi_square: float


class CommonNumbers:
    """An objective on one set of random numbers."""

    def __init__(self, objective: Objective, seed: int, stage: Stage) -> None:
        self._objective = objective
        self._seed = seed
        self._stage = stage

    def plain_residuals(self, point: np.ndarray, events: float) -> np.ndarray:
        return self._objective.residuals(point, events, self._seed)

    def prepare(self, points: Sequence[np.ndarray], events: float) -> None:
        self._objective.prepare(points, events, self._seed)

    def residuals(self, point: np.ndarray, events: float) -> np.ndarray:
        """Those that the stage descends on. NaN marks a missing one."""
        plain = self.plain_residuals(point, events)
        return self._objective.softened(plain) if self._stage.is_coarse else plain

    def sum_of_squares(self, point: np.ndarray, events: float) -> float:
        return self._objective.sum_of_squares(self.residuals(point, events))

    def jacobian(self, point: np.ndarray, events: float) -> np.ndarray:
        """The Jacobian, to go with residuals of so many events. A missing entry counts as zero."""
        short = events / _JACOBIAN_SHORTENING
        pairs = [self._pair_along(point, index) for index in range(len(point))]
        self.prepare([end for pair in pairs for end in pair], short)
        columns = []
        with np.errstate(invalid="ignore", over="ignore"):
            for index, (there, here) in enumerate(pairs):
                change = self.residuals(there, short) - self.residuals(here, short)
                columns.append(change / (there[index] - here[index]))
        jacobian = np.nan_to_num(np.column_stack(columns), nan=0, posinf=0, neginf=0)
        return np.clip(jacobian, -_STEEPEST, _STEEPEST)

    def _pair_along(self, point: np.ndarray, index: int) -> tuple[np.ndarray, np.ndarray]:
        """The two points whose difference gives the derivatives by one coordinate."""
        move = self._stage.difference * (np.arange(len(point)) == index)
        above = self._objective.box.clip(point + move)
        below = self._objective.box.clip(point - move)
        if not self._stage.is_coarse:
            return above, below
        has_room = above[index] - point[index] >= point[index] - below[index] - 1e-12
        return above if has_room else below, point


def damped_step(
    objective: Objective,
    point: np.ndarray,
    residuals: np.ndarray,
    jacobian: np.ndarray,
    *,
    damping: float,
    radius: float,
) -> np.ndarray:
    """Where one step leads. `damping` is relative to the Jacobian's largest singular value."""
    if not jacobian.any():
        return point
    scale = np.linalg.norm(jacobian, 2)
    return stepped(
        point,
        objective.filled(residuals) / scale,
        jacobian / scale,
        damping=damping**2,
        box=objective.box,
        radius=radius,
    )


class StochasticSearch:
    """One search on an objective. Each step draws new random numbers, from `seed` and `start`.

    Attributes:
        progress: an entry for each step so far.
    """

    def __init__(
        self,
        objective: Objective,
        method: str,
        seed: int,
        start: int = 0,
        report: Callable[[str], None] = lambda line: None,
    ) -> None:
        self.progress: list[Progress] = []
        self._objective = objective
        self._method = method
        self._seed = seed
        self._start = start
        self._report = report
        self._seeds_drawn = 0

    def starting_points(self, events: float, spread: float) -> list[np.ndarray]:
        """The best of some draws around the given cargo. Start 0 tries that cargo itself too."""
        centre = self._objective.start
        random = np.random.default_rng(self._fresh_seed())
        scatter = np.log(spread) * random.standard_normal((_DRAWS, len(centre)))
        points = self._ranked(list(self._objective.box.clip(centre + scatter)), events)
        if self._start == 0:
            points.insert(0, centre)
        return points[:_DESCENTS]

    def explore(self, points: list[np.ndarray], events: float) -> np.ndarray:
        """The first stage: descend coarsely from each point, and return the best end."""
        ends = [self._descend(point, EXPLORE, events, stage_number=0) for point in points]
        self._report(f"stage 1: chi-square {min(row.chi_square for row in self.progress):.4g}")
        return self._ranked(ends, _RANKING_LENGTH * events)[0]

    def approach(self, point: np.ndarray, stages: Sequence[float]) -> np.ndarray:
        """The stages between the first and the last. `stages` has a simulation's events in each."""
        for number in range(1, len(stages) - 1):
            point = self._descend(point, APPROACH, _APPROACH_LENGTH * stages[number], number)
            self._report(f"stage {number + 1}: chi-square {self.progress[-1].chi_square:.4g}")
        return point

    def polish(self, point: np.ndarray, stages: Sequence[float]) -> np.ndarray:
        """The last stage."""
        return self._descend(point, POLISH, stages[-1], stage_number=len(stages) - 1)

    def note(self, stage_number: int, residuals: np.ndarray) -> None:
        """Add an entry to the progress."""
        self.progress.append(
            Progress(
                events=self._objective.events_spent,
                stage=stage_number,
                distance=self._objective.distance(residuals),
                chi_square=self._objective.chi_square(residuals),
            )
        )

    def _ranked(self, points: list[np.ndarray], events: float) -> list[np.ndarray]:
        trials = CommonNumbers(self._objective, self._fresh_seed(), EXPLORE)
        trials.prepare(points, events)
        return sorted(points, key=lambda point: trials.sum_of_squares(point, events))

    def _descend(
        self, point: np.ndarray, stage: Stage, events: float, stage_number: int
    ) -> np.ndarray:
        if self._method == NELDER_MEAD:
            return self._nelder_mead(point, stage, events, stage_number)
        radius = stage.radius
        for _ in range(stage.steps):
            trials = CommonNumbers(self._objective, self._fresh_seed(), stage)
            better = self._best_step(trials, point, events, radius)
            self.note(stage_number, trials.plain_residuals(better, events))
            if better is point:
                radius = max(radius / 2, stage.radius / 4)
            point = better
        return point

    def _best_step(
        self, trials: CommonNumbers, point: np.ndarray, events: float, radius: float
    ) -> np.ndarray:
        """The best of the attempts; `point` itself if none is better."""
        jacobian = trials.jacobian(point, events)
        here = trials.residuals(point, events)
        options = [point]
        for damping, share in _ATTEMPTS:
            options.append(
                damped_step(
                    self._objective, point, here, jacobian, damping=damping, radius=share * radius
                )
            )
        trials.prepare(options, events)
        return min(options, key=lambda option: trials.sum_of_squares(option, events))

    def _nelder_mead(
        self, point: np.ndarray, stage: Stage, events: float, stage_number: int
    ) -> np.ndarray:
        """The paper's method, given about as many events as least squares spends."""
        box = self._objective.box
        trials = CommonNumbers(self._objective, self._fresh_seed(), stage)
        sizes = np.minimum(stage.radius, (box.high - box.low) / 2)
        edges = np.where(point + sizes <= box.high, sizes, -sizes)
        found = minimize(
            lambda trial: trials.sum_of_squares(trial, events),
            point,
            method="Nelder-Mead",
            bounds=list(zip(box.low, box.high, strict=True)),
            callback=lambda best: self.note(stage_number, trials.plain_residuals(best, events)),
            options={
                "initial_simplex": np.vstack([point, point + np.diag(edges)]),
                "maxfev": stage.steps * (len(point) + len(_ATTEMPTS)),
            },
        )
        self.note(stage_number, trials.plain_residuals(found.x, events))
        return found.x

    def _fresh_seed(self) -> int:
        self._seeds_drawn += 1
        return derived_seed(self._seed, f"round {self._seeds_drawn}", self._start)

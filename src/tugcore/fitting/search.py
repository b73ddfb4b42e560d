"""One search for the best motors.

The distance has several valleys, because a state's velocity can cross the camera's threshold. So
the first stage descends from a few starting points with short simulations, and the later stages
polish the best of them with ever longer ones. Trials that are compared share their random
numbers, which makes their difference less noisy than either.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from tugcore.fitting.descent import Pace, improve, jacobian
from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import derived_seed

_DRAWS, _DESCENTS = 24, 4  # starting points tried once, and the best of them descended from
# Steps, difference and radius: when exploring, in the stages between, and in the last.
_EXPLORE, _APPROACH, _POLISH = (10, 0.2, 0.7), (7, 0.1, 0.3), (3, 0.05, 0.15)


class Outcome(NamedTuple):
    point: np.ndarray
    chi_square: float  # on random numbers that all starts share and no search has seen
    trace: np.ndarray  # rows of (events spent, stage, distance) after each step


class Effort(NamedTuple):
    starts: int
    spread: float
    method: str
    stages: list[float]


def best_of_starts(problem: Joint, effort: Effort, seed: int) -> np.ndarray:
    searches = (Search(problem, effort.method, seed, start) for start in range(effort.starts))
    outcomes = (search.run(effort.stages, effort.spread) for search in searches)
    return min(outcomes, key=lambda outcome: outcome.chi_square).point


class Search:
    def __init__(self, problem: Joint, method: str, seed: int, start: int = 0) -> None:
        self.problem, self.method, self.seed, self.start = problem, method, seed, start
        self.report: Callable[[str], None] = lambda _: None
        self._trace: list[tuple[float, int, float]] = []
        self._spent_before, self._rounds = problem.events_spent, 0

    def run(self, stages: Sequence[float], spread: float) -> Outcome:
        """Explore within a factor of about `spread` around the problem's cargo, then polish."""
        best = self.explore(self._starting_points(stages[0], spread), stages[0])
        self.report(f"stage 1 of {len(stages)}: distance {min(row[2] for row in self._trace):.4g}")
        return self.polish(best, stages, first=1)

    def explore(self, points: list[np.ndarray], events: float) -> np.ndarray:
        ends = [self._descend(point, 0, events, _EXPLORE) for point in points]
        return self._ranked(ends, 4 * events)[0]

    def polish(self, point: np.ndarray, stages: Sequence[float], first: int) -> Outcome:
        for stage in range(first, len(stages)):
            plan = _POLISH if stage == len(stages) - 1 else _APPROACH
            point = self._descend(point, stage, stages[stage], plan)
            self.report(f"stage {stage + 1} of {len(stages)}: distance {self._trace[-1][2]:.4g}")
        shared = derived_seed(self.seed, "selection")
        chi_square = self.problem.box.cost(self.problem.residuals(point, 3 * stages[-1], shared))
        return Outcome(point, chi_square, np.array(self._trace))

    def _starting_points(self, events: float, spread: float) -> list[np.ndarray]:
        """Start 0 always tries the given cargo itself."""
        problem, random = self.problem, np.random.default_rng(self._fresh_seed())
        centre = problem.start
        scatter = np.log(spread) * random.standard_normal((_DRAWS, len(centre)))
        drawn = self._ranked(
            list(np.clip(centre + scatter, problem.box.low, problem.box.high)), events
        )
        return ([centre, *drawn] if self.start == 0 else drawn)[:_DESCENTS]

    def _ranked(self, points: list[np.ndarray], events: float) -> list[np.ndarray]:
        problem, seed = self.problem, self._fresh_seed()
        return sorted(
            points,
            key=lambda p: problem.box.cost(problem.softened(problem.residuals(p, events, seed))),
        )

    def _descend(
        self, point: np.ndarray, stage: int, events: float, plan: tuple[int, float, float]
    ) -> np.ndarray:
        steps, difference, radius = plan
        pace = Pace(events, difference, radius, central=plan != _EXPLORE)
        if self.method == "nelder_mead":
            return self._nelder_mead(point, stage, pace, steps)
        for _ in range(steps):
            trials = _Trials(self.problem, self._fresh_seed(), soft=not pace.central)
            slopes = jacobian(trials, self.problem.box, point, pace)
            better = improve(trials, self.problem.box, point, slopes, pace)
            self._note(stage, trials.raw[better.tobytes(), events])
            if better is point:
                pace = pace._replace(radius=max(pace.radius / 2, radius / 4))
            point = better
        return point

    def _nelder_mead(self, point: np.ndarray, stage: int, pace: Pace, steps: int) -> np.ndarray:
        """The paper's method, given about as many events as least squares spends."""
        box, trials = (
            self.problem.box,
            _Trials(self.problem, self._fresh_seed(), soft=not pace.central),
        )
        size = np.minimum(pace.radius, (box.high - box.low) / 2)
        simplex = np.vstack(
            [point, point + np.diag(np.where(point + size <= box.high, size, -size))]
        )
        found = minimize(
            lambda trial: box.cost(trials(trial, pace.events)),
            point,
            method="Nelder-Mead",
            bounds=list(zip(box.low, box.high, strict=True)),
            callback=lambda best: self._note(stage, trials.raw.get((best.tobytes(), pace.events))),
            options={"initial_simplex": simplex, "maxfev": steps * (len(point) + 4)},
        )
        self._note(stage, self.problem.residuals(found.x, pace.events, trials.seed))
        return found.x

    def _fresh_seed(self) -> int:
        self._rounds += 1
        return derived_seed(self.seed, f"round {self._rounds}", self.start)

    def _note(self, stage: int, residuals: np.ndarray | None) -> None:
        if residuals is not None:
            spent = self.problem.events_spent - self._spent_before
            self._trace.append((spent, stage, self.problem.distance(residuals)))


class _Trials:
    """Residuals on one set of random numbers, remembered before any softening."""

    def __init__(self, problem: Joint, seed: int, soft: bool) -> None:
        self.problem, self.seed, self.soft = problem, seed, soft
        self.raw: dict[tuple[bytes, float], np.ndarray] = {}

    def __call__(self, point: np.ndarray, events: float) -> np.ndarray:
        raw = self.raw[point.tobytes(), events] = self.problem.residuals(point, events, self.seed)
        return self.problem.softened(raw) if self.soft else raw

"""Every property as the only change from the reference to a treated condition.

Each is screened along a grid, and then fitted together with all that the two conditions share. That
gives its Q, the χ² of weights.py. With the level α, and Student's t on ν degrees of freedom:

- A change is detected if the best property lowers Q by more than the best of so many would by
  chance. That chance is simulated from their correlations (Hothorn et al., Biom J 50:346, 2008).
- A property is ruled out if its Q lies more than t²(α / 2) above the best. Between two models that
  are not nested, a true one does so with a chance of at most α / 2.
- It is also ruled out if a second property, tested as in the first step, is needed; or if it is a
  candidate, and their own ranking clearly rules it out.
- Where no change is detected, none is ruled out, since each may have changed by nothing.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tugcore.fitting.design import Design
from tugcore.fitting.diagnosis.single_changes import Change, SingleChanges
from tugcore.fitting.diagnosis.weights import weights_of
from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.minimisers.least_squares import (
    COARSE,
    USUAL,
    Patience,
    descend,
    exact_residuals,
    jacobian_of,
)
from tugcore.fitting.minimisers.stochastic import APPROACH, CommonNumbers
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed
from tugcore.fitting.selection.candidates import NONE, RULED_OUT, level_of
from tugcore.fitting.solution import Solution, is_allowed
from tugcore.model.cargo import TIED
from tugcore.parallel import in_processes

POSSIBLE = "possible"
COLUMNS = ["value", "above_best", "status", "reference", "low", "high"]

# The steps of a coordinate that are screened, either way.
_LOGARITHMIC_GRID = np.array([0.2, 0.5, 1, 1.8])
_LINEAR_GRID = np.array([0.05, 0.2, 0.5, 1, 2])
_WORTH_FINISHING = 30  # in Q above the best
_SCREENING_LENGTH = 1 / 8  # of a search's longest simulation
_SIMULATED_DIFFERENCE = 0.1
_LOOKS = 2
_CHANCE_DRAWS = 20_000
_FARTHEST_STEP = 1.0  # a test takes a property's change as of about this size at most


class Suspects(NamedTuple):
    """Of one treated condition."""

    table: pd.DataFrame  # by property, from the best: COLUMNS
    p_value: float  # of no change
    level: float
    candidate: str = ""  # the best of those listed, where only their ranking shows a change


class _Found(NamedTuple):
    """One change at its best. All are weighted."""

    step: float
    nuisance: np.ndarray
    residuals: np.ndarray

    @property
    def chi_square(self) -> float:
        return float(self.residuals @ self.residuals)


def suspects_by_condition(
    solution: Solution, confidence: float, is_poor: bool
) -> dict[str, Suspects]:
    """Over all the motor numbers that a good fit allows."""
    design = solution.study.design
    ends = [(solution.numbers, solution.point)]
    for numbers, point, above_best in [] if is_poor else solution.other_numbers():
        if is_allowed(above_best, confidence):
            ends.append((numbers, point))
    treated = [name for name in design.conditions if name != design.reference]
    found = {}
    for condition in treated:
        by_numbers = [
            _suspects_of(design, solution.study.objective(numbers), point, condition, confidence)
            for numbers, point in ends
        ]
        own = _beside_ranking(_over_motor_numbers(by_numbers), solution, len(treated))
        if own.p_value >= own.level:
            own = own._replace(table=own.table.assign(status=POSSIBLE))
        found[condition] = own
    return found


def _beside_ranking(suspects: Suspects, solution: Solution, conditions: int) -> Suspects:
    """Candidates that were named beforehand are few, and so show a smaller change.

    The chance of no change also allows for the number of treated `conditions`, unless the ranking
    has shown that one of them changed. Beside the ranking's, it is a second look, and counts
    double.
    """
    if solution.ranking is None:
        return suspects._replace(p_value=min(conditions * suspects.p_value, 1))
    p_values = solution.ranking["p_value"]
    if conditions > 1:
        factor = 1 if p_values[NONE] < suspects.level else _LOOKS * conditions
        return suspects._replace(p_value=min(factor * suspects.p_value, 1))
    table = suspects.table.copy()
    for name in p_values.index[p_values < POOR_FIT]:
        table.loc[table.index.isin(TIED.get(name, [name])), "status"] = RULED_OUT
    candidate = ""
    if suspects.p_value >= suspects.level:
        listed = TIED.get(p_values.index[0], [p_values.index[0]])
        candidate = next((name for name in table.index if name in listed), "")
    return Suspects(
        table, min(_LOOKS * suspects.p_value, p_values[NONE]), suspects.level, candidate
    )


def _suspects_of(
    design: Design, fitted: Objective, point: np.ndarray, treated: str, confidence: float
) -> Suspects:
    """`point` is the best of the objective `fitted`, which has all conditions."""
    inquiry = _Inquiry(SingleChanges(design, fitted, point, treated), design)
    changes = inquiry.model.changes()
    screened = in_processes(inquiry.screened, changes, f"properties that may differ in {treated}")
    near = min(each.chi_square for each in screened) + _WORTH_FINISHING
    found = [
        inquiry.finished(change, each) if each.chi_square < near else each
        for change, each in zip(changes, screened, strict=True)
    ]
    best = min(each.chi_square for each in found)
    level = level_of(inquiry.model.both)
    threshold = stdtrit(inquiry.freedom, 1 - level / 2) ** 2

    rows = []
    for change, each in zip(changes, found, strict=True):
        is_possible = each.chi_square - best < threshold
        is_possible = is_possible and inquiry.chance_of_another(change, each) >= level
        status = POSSIBLE if is_possible else RULED_OUT
        value, reference, low, high = inquiry.sizes(change, each, confidence)
        rows.append((change.name, value, each.chi_square - best, status, reference, low, high))
    table = pd.DataFrame(rows, columns=["property", *COLUMNS]).sort_values(
        "above_best", kind="stable"
    )
    table = table.drop_duplicates("property").set_index("property")
    p_value = inquiry.chance_of_no_change(best)
    return Suspects(table, p_value, level)


def _over_motor_numbers(by_numbers: Sequence[Suspects]) -> Suspects:
    """The first, with no more evidence against anything than all the others give too."""
    first = by_numbers[0]
    table = first.table.copy()
    for other in by_numbers[1:]:
        theirs = other.table.reindex(table.index)
        table["above_best"] = np.fmin(table["above_best"], theirs["above_best"])
        table.loc[theirs["status"] == POSSIBLE, "status"] = POSSIBLE
    p_value = max(each.p_value for each in by_numbers)
    return Suspects(table.sort_values("above_best", kind="stable"), p_value, first.level)


class _Inquiry:
    """Simulated residuals are too costly to refit, so there the weights allow for the nuisance."""

    def __init__(self, model: SingleChanges, design: Design) -> None:
        self.model = model
        both = model.both
        self._is_exact = both.is_exact
        self._events = 0 if both.is_exact else design.effort.stages[-1]
        self._seed = derived_seed(design.seed, "suspects")
        if both.is_exact:
            jacobian = jacobian_of(exact_residuals(both), both.box, model.best)
        else:
            jacobian = CommonNumbers(both, self._seed, APPROACH).jacobian(model.best, self._events)
        refitted = model.fitted_properties if both.is_exact else ()
        self._weights = weights_of(both, model.best, jacobian, self._noise(), refitted)
        self._whitening = self._weights.whitening
        self.freedom = self._weights.freedom
        self._by_treated = self._whitening @ jacobian[:, both.parts[1].columns]
        reference = both.parts[0]
        self._reference_point = model.best[reference.columns]
        at_best = model.reference.residuals(self._reference_point, self._events, self._seed)
        self._reference_residuals = model.reference.filled(at_best)
        self._reference_jacobian = jacobian[reference.rows][:, reference.columns]

        no_change = Change("", column=0, direction=np.zeros(len(model.treated.names)))
        start = _Found(0.0, model.start, self._residuals(no_change, model.start, step=0))
        self.none = self._refitted(no_change, start, USUAL) if both.is_exact else start
        self._no_change = no_change

    def screened(self, change: Change) -> _Found:
        nuisance = self.model.start
        tried = [
            _Found(step, nuisance, self._residuals(change, nuisance, step, _SCREENING_LENGTH))
            for step in self._grid(change)
        ]
        best = min(tried, key=lambda each: each.chi_square)
        if not self._is_exact:
            return best
        found = self._refitted(change, best, COARSE)
        return min(found, self.none, key=lambda each: each.chi_square)

    def finished(self, change: Change, start: _Found) -> _Found:
        if self._is_exact:
            return self._refitted(change, start, USUAL)
        found = start._replace(residuals=self._residuals(change, start.nuisance, start.step))
        for reach in (4 * _SIMULATED_DIFFERENCE, 2 * _SIMULATED_DIFFERENCE):
            slope = self._derivative(change, found)
            move = np.clip(-(found.residuals @ slope) / (slope @ slope + 1), -reach, reach)
            step = float(np.clip(found.step + move, *self._limits(change)))
            moved = _Found(step, found.nuisance, self._residuals(change, found.nuisance, step))
            found = min(found, moved, self.none, key=lambda each: each.chi_square)
        return found

    def sizes(self, change: Change, found: _Found, confidence: float) -> list[float]:
        """Its value in the treated condition and in the reference, and the first's interval."""
        _, before = self.model.points(found.nuisance)
        slope = _beyond(self._by_nuisance(change, found), self._derivative(change, found))
        error = self._weights.error_along(slope)
        reach = min(stdtrit(self.freedom, (1 + confidence) / 2) * error, 100)
        coordinates = self.model.treated.coordinates
        steps = (found.step, 0, found.step - reach, found.step + reach)
        points = [coordinates.box.clip(before + step * change.direction) for step in steps]
        return [float(coordinates.values_at(point)[change.column]) for point in points]

    def chance_of_another(self, change: Change, found: _Found) -> float:
        """The p-value against any second property, by one linear step."""
        fitted = [self._by_nuisance(change, found), self._derivative(change, found)]
        directions = self._test_directions(np.column_stack(fitted))
        return self._chance_of(float(np.max((found.residuals @ directions) ** 2)), directions)

    def chance_of_no_change(self, best: float) -> float:
        """`best` is the lowest Q with any one change."""
        directions = self._test_directions(self._by_nuisance(self._no_change, self.none))
        return self._chance_of(self.none.chi_square - best, directions)

    def _chance_of(self, gain: float, directions: np.ndarray) -> float:
        """That the best of all properties gains so much in Q, if none has changed."""
        _, sizes, axes = np.linalg.svd(directions, full_matrices=False)
        random = np.random.default_rng(self._seed)
        statistics = random.standard_normal((_CHANCE_DRAWS, len(sizes))) @ (sizes[:, None] * axes)
        gains = (statistics**2).max(axis=1)
        if math.isfinite(self.freedom):
            gains /= random.chisquare(self.freedom, _CHANCE_DRAWS) / self.freedom
        return float((np.sum(gains >= gain) + 1) / (_CHANCE_DRAWS + 1))

    def _test_directions(self, fitted: np.ndarray) -> np.ndarray:
        """A column for each change. Its product with the residuals, squared, is what it gains."""
        moves = np.column_stack([change.direction for change in self.model.changes()])
        slopes = _beyond(fitted, self._by_treated @ moves)
        return slopes / np.hypot(np.linalg.norm(slopes, axis=0), 1 / _FARTHEST_STEP)

    def _residuals(
        self, change: Change, nuisance: np.ndarray, step: float, length: float = 1
    ) -> np.ndarray:
        """The reference's are linear, as the weights are. Far off, they would level out."""
        of_reference, unchanged = self.model.points(nuisance)
        moved = self._reference_jacobian @ (of_reference - self._reference_point)
        point = unchanged + step * change.direction
        treated = self.model.of_treated(point, length * self._events, self._seed + 1)
        return self._whitening @ np.append(self._reference_residuals + moved, treated)

    def _refitted(self, change: Change, start: _Found, patience: Patience) -> _Found:
        def residuals(point: np.ndarray) -> np.ndarray:
            return self._residuals(change, point[:-1], step=point[-1])

        low, high = self._limits(change)
        box = Box(np.append(self.model.box.low, low), np.append(self.model.box.high, high))
        point = descend(residuals, box, np.append(start.nuisance, start.step), patience).point
        return _Found(float(point[-1]), point[:-1], residuals(point))

    def _by_nuisance(self, change: Change, found: _Found) -> np.ndarray:
        if not (self._is_exact and len(found.nuisance)):
            return np.empty((len(found.residuals), 0))
        residuals = partial(self._residuals, change, step=found.step)
        return jacobian_of(residuals, self.model.box, found.nuisance)

    def _derivative(self, change: Change, found: _Found) -> np.ndarray:
        difference = _SIMULATED_DIFFERENCE / (10 if self._is_exact else 1)
        ends = [found.step - difference, found.step + difference]
        below, above = (self._residuals(change, found.nuisance, step) for step in ends)
        return (above - below) / (2 * difference)

    def _limits(self, change: Change) -> tuple[float, float]:
        """Of a step, were the reference at either of the property's bounds."""
        box = self.model.treated.coordinates.box
        span = float(box.high[change.column] - box.low[change.column])
        return -span, span

    def _grid(self, change: Change) -> list[float]:
        """With the step to where the fit itself has the treated condition."""
        function = self.model.treated
        column = change.column
        sizes = _LOGARITHMIC_GRID if function.coordinates.in_logs[column] else _LINEAR_GRID
        before = self.model.points(self.model.start)[1][column]
        known = [self.model.best[self.model.both.parts[1].columns][column], function.start[column]]
        places = np.concatenate([before - sizes, before + sizes, [before], known])
        box = function.coordinates.box
        return list(np.unique(np.clip(places, box.low[column], box.high[column])) - before)

    def _noise(self) -> np.ndarray:
        noises = []
        for part in self.model.both.parts:
            function = part.function
            point = self.model.best[part.columns]
            stderr = function.predicted(point, self._events, self._seed).stderr
            noises.append(np.nan_to_num(stderr / function.data.errors))
        return np.concatenate(noises)


def _beyond(fitted: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """What of `slopes` the columns of `fitted` cannot give by a step of the usual size."""
    curvature = fitted.T @ fitted + np.eye(fitted.shape[1]) / _FARTHEST_STEP**2 / 10
    return slopes - fitted @ np.linalg.solve(curvature, fitted.T @ slopes)

"""The fit and the test of one hypothesis on what changed: steps 1 and 2 of this folder's method."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from tugcore.fitting.changes.pair import Change, Pair
from tugcore.fitting.changes.weights import FARTHEST_STEP, beyond, weights_of
from tugcore.fitting.design import Design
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
from tugcore.fitting.seeds import derived_seed

# The steps of a coordinate that are screened, either way.
_LOGARITHMIC_GRID = np.array([0.2, 0.5, 1, 1.8])
_LINEAR_GRID = np.array([0.05, 0.2, 0.5, 1, 2])
_SCREENING_LENGTH = 1 / 8  # of a search's longest simulation
_SIMULATED_DIFFERENCE = 0.1
_CHANCE_DRAWS = 20_000
_WIDEST_REACH = 100  # of an interval, in its coordinate
_SHARE_OF_LISTED = 2 / 3  # of a test's level


class Hypothesis(NamedTuple):
    """Some changes, each by a step in its coordinate."""

    changes: Sequence[Change]
    steps: np.ndarray
    nuisance: np.ndarray
    residuals: np.ndarray  # weighted

    @property
    def q(self) -> float:
        return float(self.residuals @ self.residuals)


def lowest(*hypotheses: Hypothesis) -> Hypothesis:
    return min(hypotheses, key=lambda each: each.q)


class Inquiry:
    """Simulated residuals are too costly to refit, so there the weights allow for the nuisance."""

    def __init__(self, pair: Pair, design: Design, inflation: float) -> None:
        """`inflation` is a factor on the variance of the data."""
        self.pair = pair
        both = pair.both
        self._is_exact = both.is_exact
        self._events = 0 if both.is_exact else design.effort.stages[-1]
        self._seed = derived_seed(design.seed, "suspects")
        self._shares = _shares_of_level(pair.changes, design.roles.candidates)
        if both.is_exact:
            jacobian = jacobian_of(exact_residuals(both), both.box, pair.best)
        else:
            jacobian = CommonNumbers(both, self._seed, APPROACH).jacobian(pair.best, self._events)
        refitted = pair.fitted_properties if both.is_exact else ()
        variances = self._noise() ** 2 + inflation - 1
        self._weights = weights_of(pair, jacobian, variances, refitted)
        self._offset = np.concatenate([mixture.offset for mixture in pair.mixtures])

        reference, treated = both.parts
        moves = np.column_stack([change.direction for change in pair.changes])
        self._by_change = self._weights.whitening @ jacobian[:, treated.columns] @ moves
        self._reference_point = pair.best[reference.columns]
        at_best = pair.reference.residuals(self._reference_point, self._events, self._seed)
        self._reference_residuals = pair.reference.filled(at_best)
        self._reference_jacobian = jacobian[reference.rows][:, reference.columns]

    # Step 1

    def fitted(self, changes: Sequence[Change]) -> Hypothesis:
        """From where the fit itself has them."""
        steps = np.array([self.pair.fitted_step(change) for change in changes])
        return self.finished(self._at(changes, steps, self.pair.start))

    def screened(self, base: Hypothesis, change: Change) -> Hypothesis:
        """Roughly, with one change more. It is tried along a grid, since Q has several valleys."""
        changes = [*base.changes, change]
        tried = [
            self._at(changes, np.append(base.steps, step), self.pair.start, _SCREENING_LENGTH)
            for step in self._grid(change)
        ]
        return self._refitted(lowest(*tried), COARSE) if self._is_exact else lowest(*tried)

    def finished(self, start: Hypothesis) -> Hypothesis:
        if self._is_exact:
            return self._refitted(start, USUAL)
        found = self._at(start.changes, start.steps, start.nuisance)
        for reach in (4 * _SIMULATED_DIFFERENCE, 2 * _SIMULATED_DIFFERENCE) * bool(start.changes):
            slopes = self._by_steps(found)
            curvature = slopes.T @ slopes + np.eye(len(found.steps))
            move = np.clip(-np.linalg.solve(curvature, found.residuals @ slopes), -reach, reach)
            found = lowest(found, self._at(found.changes, found.steps + move, found.nuisance))
        return found

    def reach(self, found: Hypothesis, confidence: float) -> float:
        """Half the width of an interval of its last step."""
        by_steps = self._by_steps(found)
        others = np.column_stack([self._by_nuisance(found), by_steps[:, :-1]])
        error = self._weights.error_along(beyond(others, by_steps[:, -1]))
        return min(stdtrit(self._weights.freedom, (1 + confidence) / 2) * error, _WIDEST_REACH)

    def treated_point(
        self, changes: Sequence[Change], steps: np.ndarray, nuisance: np.ndarray
    ) -> np.ndarray:
        return self.pair.points(nuisance)[1] + _moved_by(changes, steps)

    # Step 2

    def chance_of_gain(self, gain: np.ndarray | float) -> np.ndarray:
        """That one parameter, which is not needed, lowers Q by so much."""
        return 2 * stdtr(self._weights.freedom, -np.sqrt(np.maximum(gain, 0)))

    def chance_of_another(self, found: Hypothesis, gains: np.ndarray | None = None) -> float:
        """The p-value against any further change. By default each gains one linear step.

        With the chance pⱼ of each gain and its share sⱼ of the level, the statistic is min pⱼ / sⱼ.
        """
        fitted = np.column_stack([self._by_nuisance(found), self._by_steps(found)])
        slopes = beyond(fitted, self._by_change)
        directions = slopes / np.hypot(np.linalg.norm(slopes, axis=0), 1 / FARTHEST_STEP)
        if gains is None:
            gains = (found.residuals @ directions) ** 2
        statistic = np.min(self.chance_of_gain(gains) / self._shares)
        chances = np.clip(statistic * self._shares, np.finfo(float).eps, 1)
        freedom = self._weights.freedom
        as_extreme = stdtrit(freedom, chances / 2) ** 2

        _, sizes, axes = np.linalg.svd(directions, full_matrices=False)
        random = np.random.default_rng(self._seed)
        by_chance = (random.standard_normal((_CHANCE_DRAWS, len(sizes))) * sizes @ axes) ** 2
        if math.isfinite(freedom):
            by_chance /= random.chisquare(freedom, (_CHANCE_DRAWS, 1)) / freedom
        return float(((by_chance >= as_extreme).any(axis=1).sum() + 1) / (_CHANCE_DRAWS + 1))

    def _at(
        self, changes: Sequence[Change], steps: np.ndarray, nuisance: np.ndarray, length: float = 1
    ) -> Hypothesis:
        """The reference's residuals are linear, as the weights are; or they would level out."""
        of_reference, point = self.pair.points(nuisance)
        moved = self._reference_jacobian @ (of_reference - self._reference_point)
        point += _moved_by(changes, steps)
        treated = self.pair.of_treated(point, length * self._events, self._seed + 1)
        of_data = np.append(self._reference_residuals + moved, treated) + self._offset
        both = self.pair.both
        residuals = np.append(of_data, both.priors.at(both.joined([of_reference, point])))
        return Hypothesis(changes, steps, nuisance, self._weights.whitening @ residuals)

    def _refitted(self, start: Hypothesis, patience: Patience) -> Hypothesis:
        def at(point: np.ndarray) -> Hypothesis:
            steps, nuisance = np.split(point, [len(start.steps)])
            return self._at(start.changes, steps, nuisance)

        # A step may go from either of the property's bounds to the other.
        bounds = self.pair.treated.coordinates.box
        spans = (bounds.high - bounds.low)[[change.column for change in start.changes]]
        box = Box(np.append(-spans, self.pair.box.low), np.append(spans, self.pair.box.high))
        point = np.append(start.steps, start.nuisance)
        if len(point):
            point = descend(lambda point: at(point).residuals, box, point, patience).point
        return at(point)

    def _by_nuisance(self, found: Hypothesis) -> np.ndarray:
        def residuals(nuisance: np.ndarray) -> np.ndarray:
            return self._at(found.changes, found.steps, nuisance).residuals

        if not (self._is_exact and len(found.nuisance)):
            return np.empty((len(found.residuals), 0))
        return jacobian_of(residuals, self.pair.box, found.nuisance)

    def _by_steps(self, found: Hypothesis) -> np.ndarray:
        difference = _SIMULATED_DIFFERENCE / (10 if self._is_exact else 1)
        slopes = np.empty((len(found.residuals), len(found.steps)))
        for column, move in enumerate(difference * np.eye(len(found.steps))):
            below = self._at(found.changes, found.steps - move, found.nuisance)
            above = self._at(found.changes, found.steps + move, found.nuisance)
            slopes[:, column] = (above.residuals - below.residuals) / (2 * difference)
        return slopes

    def _grid(self, change: Change) -> np.ndarray:
        function = self.pair.treated
        column = change.column
        sizes = _LOGARITHMIC_GRID if function.coordinates.in_logs[column] else _LINEAR_GRID
        before = self.pair.points(self.pair.start)[1][column]
        known = [before, before + self.pair.fitted_step(change), function.start[column]]
        places = np.concatenate([before - sizes, before + sizes, known])
        box = function.coordinates.box
        return np.unique(np.clip(places, box.low[column], box.high[column])) - before

    def _noise(self) -> np.ndarray:
        noises = []
        for _, function, columns, _ in self.pair.both.parts:
            prediction = function.predicted(self.pair.best[columns], self._events, self._seed)
            noises.append(function.noise_of(prediction))
        return np.concatenate([*noises, np.zeros(len(self.pair.both.priors.columns))])


def _moved_by(changes: Sequence[Change], steps: np.ndarray) -> np.ndarray | float:
    return sum(step * change.direction for change, step in zip(changes, steps, strict=True))


def _shares_of_level(changes: Sequence[Change], candidates: Collection[str]) -> np.ndarray:
    is_listed = np.array([change.name in candidates for change in changes])
    of_listed = _SHARE_OF_LISTED * is_listed / max(is_listed.sum(), 1)
    return of_listed + (1 - of_listed.sum()) / len(changes)

"""What the residuals of any one condition provide, whatever its kind of data."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import compress, product

import numpy as np

from tugcore.fitting.parameters import MOTOR_NUMBERS, FreeParameter
from tugcore.fitting.residuals.coordinates import Coordinates
from tugcore.model.cargo import TEAMS, Cargo, parameter_of

_LARGEST_RESIDUAL = 1e12  # so that squares and their sums stay finite


class ConditionResiduals(ABC):
    """A function from a point to residuals: the model's misses, in units of the data's errors.

    Attributes:
        parameters, names: those of the motion first, then the nuisance parameters.
        start: the point of the cargo that the user gave.
        shapes_motion: for each parameter, whether it describes the motion, and not the camera.
        penalty: for each residual, what it counts as where the model gives no value.
        is_exact: whether the residuals are free of sampling noise.
        events_spent: the events simulated so far.
        replicate_sizes: how much each replicate weighs; none unless there are three or more.
    """

    is_exact = True
    events_spent = 0.0
    replicate_sizes: np.ndarray = np.empty(0)

    def __init__(
        self,
        cargo: Cargo,
        motion: Sequence[FreeParameter],
        nuisance: Sequence[FreeParameter],
        penalty: np.ndarray,
    ) -> None:
        self.cargo = cargo
        self.penalty = penalty
        self.parameters = [*motion, *nuisance]
        self.names = [parameter.name for parameter in self.parameters]
        self.shapes_motion = np.arange(len(self.parameters)) < len(motion)
        self.coordinates = Coordinates(self.parameters)
        self.start = self.coordinates.point_of(np.array([p.start for p in self.parameters]))

    @abstractmethod
    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        """NaN where the model gives no value. A simulation, if any, has `events` and `seed`."""

    @abstractmethod
    def softened(self, residuals: np.ndarray) -> np.ndarray:
        """Residuals that are easier to descend on, far from the fit."""

    def chi_square(self, residuals: np.ndarray) -> float:
        """A statistic that follows the χ² distribution if the model is right."""
        return sum_of_squares(residuals, self.penalty)

    def replicate_pulls(self) -> np.ndarray:
        """A row for each replicate: how the residuals change if its data are left out."""
        return np.empty((0, len(self.penalty)))

    def is_replicated(self) -> np.ndarray:
        """For each residual, whether its error comes from replicates."""
        return np.full(len(self.penalty), len(self.replicate_sizes) > 0)

    def distance(self, residuals: np.ndarray) -> float:
        """The paper's measure, the sum of squared relative errors; NaN where there is none."""
        return np.nan

    def values_at(self, point: np.ndarray) -> dict[str, float]:
        """Each parameter's value, by name."""
        return dict(zip(self.names, self.coordinates.values_at(point).tolist(), strict=True))

    def cargo_at(self, point: np.ndarray) -> Cargo:
        """The cargo at a point. If both velocities are free, the forward one caps the backward."""
        values = self.values_at(point)
        changes = {member: values[p.name] for p in self.parameters for member in p.sets}
        changes |= {name: round(values[name]) for name in MOTOR_NUMBERS if name in values}
        for team in TEAMS:
            forward = f"{team}.forward_velocity"
            backward = f"{team}.backward_velocity"
            if forward in changes and backward in changes:
                changes[backward] = min(changes[backward], changes[forward])
        return self.cargo.changed(changes, keep_backward_slope=False)

    def mixture_at(self, point: np.ndarray) -> Iterator[tuple[float, Cargo]]:
        """Each cargo with its share. There is one, unless a motor number lies between two."""
        cargo = self.cargo_at(point)
        values = self.values_at(point)
        numbers = {name: values[name] for name in MOTOR_NUMBERS if name in values}
        if not numbers:
            yield 1.0, cargo
            return
        for counts in product(*({math.floor(n), math.ceil(n)} for n in numbers.values())):
            whole = dict(zip(numbers, counts, strict=True))
            share = math.prod(1 - abs(whole[name] - numbers[name]) for name in numbers)
            yield share, cargo.changed(whole)

    def capped(self, point: np.ndarray) -> np.ndarray:
        """The point with each backward velocity lowered to the one that its cargo has."""
        cargo = self.cargo_at(point)
        lowered = point.copy()
        for index, parameter in enumerate(self.parameters):
            if parameter.name.endswith("backward_velocity"):
                in_use = max(parameter_of(cargo, member) for member in parameter.sets)
                lowered[index] = np.log(in_use)
        return lowered

    def holding(self, is_held: np.ndarray, point: np.ndarray) -> "ConditionResiduals":
        """The same residuals, with some coordinates held as they are in `point`."""
        return _PartlyHeld(self, is_held, point)


class _PartlyHeld(ConditionResiduals):
    """Residuals as a function of the remaining coordinates."""

    def __init__(self, whole: ConditionResiduals, is_held: np.ndarray, point: np.ndarray) -> None:
        motion = compress(whole.parameters, ~is_held & whole.shapes_motion)
        nuisance = compress(whole.parameters, ~is_held & ~whole.shapes_motion)
        super().__init__(whole.cargo, list(motion), list(nuisance), whole.penalty)
        self.is_exact = whole.is_exact
        self._whole = whole
        self._is_held = is_held
        self._point = point

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        completed = self._point.copy()
        completed[~self._is_held] = point
        return self._whole.residuals(completed, events, seed)

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        return self._whole.softened(residuals)


def filled(residuals: np.ndarray, penalty: np.ndarray) -> np.ndarray:
    """The residuals, with the penalty in place of each that is missing."""
    limited = np.clip(residuals, -_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)
    return np.where(np.isfinite(residuals), limited, penalty)


def sum_of_squares(residuals: np.ndarray, penalty: np.ndarray) -> float:
    return float(np.sum(filled(residuals, penalty) ** 2))

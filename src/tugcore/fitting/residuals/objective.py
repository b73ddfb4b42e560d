"""The objective of a fit: the residuals of all its conditions, as a function of one point."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.models.model import Model
from tugcore.fitting.parameters import FreeParameter
from tugcore.fitting.residuals.condition import ConditionResiduals, filled
from tugcore.fitting.residuals.coordinates import Box, PriorResiduals
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.parallel import has_spare_cores, in_threads

_REMEMBERED = 64  # residuals for each condition
_Call = tuple[ConditionResiduals, bytes, float, int]  # the arguments of `_residuals_of`


class Part(NamedTuple):
    """One condition's part in an objective."""

    condition: str
    function: ConditionResiduals
    columns: np.ndarray  # where its parameters lie in the objective's point
    rows: slice  # where its residuals lie among all


class Objective:
    """A point holds each shared parameter once, and then each condition's own.

    A shared parameter goes by its name, and another by "condition/name". Each condition remembers
    its latest residuals, so a change to another costs it no simulation.

    Attributes:
        parts: one for each condition.
        priors, prior_rows: their residuals, which follow those of all conditions.
        box: the bounds. Those of a shared parameter hold in every condition.
        start, shapes_motion, penalty: as for one condition.
        is_paired: whether replicates of the same name are the same cell, or the same day.
        is_exact: whether the residuals are free of sampling noise.
    """

    def __init__(
        self,
        functions: Mapping[str, ConditionResiduals],
        shared: Collection[str],
        is_paired: bool = False,
    ) -> None:
        self.is_paired = is_paired
        names_by_condition = {
            condition: [n if n in shared else f"{condition}/{n}" for n in function.names]
            for condition, function in functions.items()
        }
        distinct = dict.fromkeys(name for names in names_by_condition.values() for name in names)
        self.names = sorted(distinct, key=lambda name: name not in shared)
        self.is_shared = np.array([name in shared for name in self.names], bool)

        self.parts: list[Part] = []
        first_row = 0
        for condition, function in functions.items():
            columns = np.array([self.names.index(n) for n in names_by_condition[condition]], int)
            rows = slice(first_row, first_row + len(function.data.observed))
            self.parts.append(Part(condition, function, columns, rows))
            first_row = rows.stop

        each = list(functions.values())
        self.box = self._common_box()
        self.start = self.box.clip(self.joined([function.start for function in each]))
        self.shapes_motion = self.joined([function.shapes_motion for function in each])
        self.priors = self._priors()
        of_priors = np.zeros(len(self.priors.columns))
        self.prior_rows = slice(first_row, first_row + len(of_priors))
        self.penalty = np.concatenate([*(function.data.penalty for function in each), of_priors])
        self.is_exact = not any(function.is_simulated for function in each)
        self._remembered = lru_cache(maxsize=_REMEMBERED * len(each))(_residuals_of)

    @classmethod
    def alone(cls, function: ConditionResiduals, condition: str = "") -> "Objective":
        """The objective of one condition, whose parameters go by their plain names."""
        return cls({condition: function}, shared=function.names)

    @property
    def needs_emulators(self) -> bool:
        """If one condition does, all that are simulated get one."""
        functions = [part.function for part in self.parts]
        return any(each.is_simulated and each.data.needs_smooth_model for each in functions)

    @property
    def emulators(self) -> dict[str, Emulator]:
        """By condition, of those that have one."""
        return {name: function.emulator for name, function, _, _ in self.parts if function.emulator}

    def emulated(self, emulators: Mapping[str, Emulator]) -> "Objective":
        functions = {
            t.condition: t.function.emulated(emulators.get(t.condition)) for t in self.parts
        }
        return Objective(functions, list(compress(self.names, self.is_shared)), self.is_paired)

    def models_at(self, point: np.ndarray) -> dict[str, Model]:
        """By condition."""
        return {part.condition: part.function.model_at(point[part.columns]) for part in self.parts}

    @property
    def parameters(self) -> list[FreeParameter]:
        """For each coordinate, as its first condition has it."""
        found: dict[int, FreeParameter] = {}
        for part in reversed(self.parts):
            found |= zip(part.columns.tolist(), part.function.parameters, strict=True)
        return [found[column] for column in range(len(self.names))]

    @property
    def events_spent(self) -> float:
        return sum(part.function.events_spent for part in self.parts)

    @property
    def has_replicates(self) -> bool:
        return any(len(part.function.data.replicates.names) for part in self.parts)

    @property
    def has_errors_from_replicates(self) -> bool:
        """Whether the residuals are already in units of the scatter between replicates."""
        return all(
            part.function.is_replicated().all() and not part.function.data.pools_replicates
            for part in self.parts
        )

    @property
    def freedom(self) -> int:
        """The degrees of freedom: residuals less parameters."""
        return len(self.penalty) - len(self.names)

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        """NaN where the model gives no value. Each condition has random numbers of its own."""
        of_data = [self._remembered(*call) for call in self._calls(point, events, seed)]
        return np.concatenate([*of_data, self.priors.at(point)])

    def prepare(self, points: Iterable[np.ndarray], events: float, seed: int) -> None:
        """Compute the residuals at these points side by side, for `residuals` to remember."""
        if has_spare_cores():
            calls = {call: None for point in points for call in self._calls(point, events, seed)}
            in_threads(lambda call: self._remembered(*call), list(calls))

    def filled(self, residuals: np.ndarray) -> np.ndarray:
        return filled(residuals, self.penalty)

    def sum_of_squares(self, residuals: np.ndarray) -> float:
        """What the minimisers minimise."""
        return float(np.sum(self.filled(residuals) ** 2))

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        of_data = [each.data.softened(own) for each, own in self._split(residuals)]
        return np.concatenate([*of_data, residuals[self.prior_rows]])

    def chi_square(self, residuals: np.ndarray) -> float:
        of_data = sum(function.chi_square(own) for function, own in self._split(residuals))
        return of_data + float(np.sum(residuals[self.prior_rows] ** 2))

    def prior_chi_squares(self, point: np.ndarray) -> dict[str, float]:
        """By condition. That of a shared parameter counts for the first that has it."""
        squares = dict(zip(self.priors.columns, self.priors.at(point) ** 2, strict=True))
        return {
            part.condition: sum(float(squares.pop(column, 0)) for column in part.columns)
            for part in self.parts
        }

    def distance(self, residuals: np.ndarray) -> float:
        return sum(each.data.distance(each.filled(own)) for each, own in self._split(residuals))

    def joined(self, arrays: Sequence[np.ndarray]) -> np.ndarray:
        """One array from each condition's. A shared entry comes from the first that has it."""
        whole = np.empty(len(self.names), arrays[0].dtype)
        for part, array in zip(reversed(self.parts), reversed(arrays), strict=True):
            whole[part.columns] = array
        return whole

    def point_like(self, other: "Objective", point: np.ndarray) -> np.ndarray:
        """The point nearest to one of another objective of the same conditions.

        What is shared here takes the mean. What is fitted only here stays at its start.
        """
        coordinates: list[float] = []
        for part, theirs in zip(self.parts, other.parts, strict=True):
            known = dict(zip(theirs.function.names, point[theirs.columns], strict=True))
            coordinates += map(known.get, part.function.names, part.function.start)
        columns = np.concatenate([part.columns for part in self.parts])
        return self.box.clip(np.bincount(columns, weights=coordinates) / np.bincount(columns))

    def values_at(self, point: np.ndarray) -> np.ndarray:
        """The parameter values at a point, each in its own unit."""
        return self.joined([t.function.coordinates.values_at(point[t.columns]) for t in self.parts])

    def point_of(self, values: np.ndarray) -> np.ndarray:
        """The point of these parameter values, or of the nearest within the bounds."""
        return self.joined([t.function.coordinates.point_of(values[t.columns]) for t in self.parts])

    def capped(self, point: np.ndarray) -> np.ndarray:
        """A point with the same cargos, and no backward velocity above those that they have."""
        highest = np.full(len(point), -np.inf)
        for part in self.parts:
            np.maximum.at(highest, part.columns, part.function.capped(point[part.columns]))
        return self.box.clip(highest)

    def _calls(self, point: np.ndarray, events: float, seed: int) -> Iterator[_Call]:
        for number, part in enumerate(self.parts):
            yield part.function, point[part.columns].tobytes(), events, seed + number

    def _split(self, residuals: np.ndarray) -> Iterator[tuple[ConditionResiduals, np.ndarray]]:
        return ((part.function, residuals[part.rows]) for part in self.parts)

    def _priors(self) -> PriorResiduals:
        normals: dict[int, tuple[float, float]] = {}
        for _, function, columns, _ in self.parts:
            for index, each in enumerate(function.parameters):
                if each.prior:
                    normal = function.coordinates.normal_of(index, each.prior)
                    normals.setdefault(int(columns[index]), normal)
        means, deviations = np.reshape(list(normals.values()), (-1, 2)).T
        return PriorResiduals(np.array(list(normals), int), means, deviations)

    def _common_box(self) -> Box:
        low = np.full(len(self.names), -np.inf)
        high = np.full(len(self.names), np.inf)
        for part in self.parts:
            np.maximum.at(low, part.columns, part.function.coordinates.box.low)
            np.minimum.at(high, part.columns, part.function.coordinates.box.high)
        for index in np.flatnonzero(low >= high):
            raise InputError(
                f"no value of {self.names[index]} suits the fixed velocities of every condition; "
                "do not share it"
            )
        return Box(low, high)


def _residuals_of(
    function: ConditionResiduals, point: bytes, events: float, seed: int
) -> np.ndarray:
    """The point comes as bytes, which a cache can hash."""
    return function.residuals(np.frombuffer(point), events, seed)

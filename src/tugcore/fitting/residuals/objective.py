"""The objective of a fit: the residuals of all its conditions, as a function of one point."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.residuals.condition import ConditionResiduals, filled, sum_of_squares
from tugcore.fitting.residuals.coordinates import Box

_REMEMBERED = 16  # residuals for each condition


class Term(NamedTuple):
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
        terms: one for each condition.
        box: the bounds. Those of a shared parameter hold in every condition.
        start, shapes_motion, penalty, is_exact: as for one condition.
    """

    def __init__(
        self, functions: Mapping[str, ConditionResiduals], shared: Collection[str]
    ) -> None:
        names_by_condition = {
            condition: [n if n in shared else f"{condition}/{n}" for n in function.names]
            for condition, function in functions.items()
        }
        distinct = dict.fromkeys(name for names in names_by_condition.values() for name in names)
        self.names = sorted(distinct, key=lambda name: name not in shared)
        self.is_shared = np.array([name in shared for name in self.names], bool)

        self.terms: list[Term] = []
        first_row = 0
        for condition, function in functions.items():
            columns = np.array([self.names.index(n) for n in names_by_condition[condition]], int)
            rows = slice(first_row, first_row + len(function.penalty))
            self.terms.append(Term(condition, function, columns, rows))
            first_row = rows.stop

        each = list(functions.values())
        self.box = self._common_box()
        self.start = self.box.clip(self.joined([function.start for function in each]))
        self.shapes_motion = self.joined([function.shapes_motion for function in each])
        self.penalty = np.concatenate([function.penalty for function in each])
        self.is_exact = all(function.is_exact for function in each)
        self._remembered = lru_cache(maxsize=_REMEMBERED * len(each))(_residuals_of)

    @classmethod
    def alone(cls, function: ConditionResiduals, condition: str = "") -> "Objective":
        """The objective of one condition, whose parameters go by their plain names."""
        return cls({condition: function}, shared=function.names)

    @property
    def events_spent(self) -> float:
        return sum(term.function.events_spent for term in self.terms)

    @property
    def has_replicates(self) -> bool:
        return any(len(term.function.replicate_sizes) for term in self.terms)

    @property
    def freedom(self) -> int:
        """The degrees of freedom: residuals less parameters."""
        return len(self.penalty) - len(self.names)

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        """NaN where the model gives no value. Each condition has random numbers of its own."""
        parts = [
            self._remembered(term.function, point[term.columns].tobytes(), events, seed + number)
            for number, term in enumerate(self.terms)
        ]
        return np.concatenate(parts)

    def filled(self, residuals: np.ndarray) -> np.ndarray:
        return filled(residuals, self.penalty)

    def sum_of_squares(self, residuals: np.ndarray) -> float:
        """What the minimisers minimise."""
        return sum_of_squares(residuals, self.penalty)

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        return np.concatenate([function.softened(own) for function, own in self._split(residuals)])

    def chi_square(self, residuals: np.ndarray) -> float:
        return sum(function.chi_square(own) for function, own in self._split(residuals))

    def distance(self, residuals: np.ndarray) -> float:
        return sum(function.distance(own) for function, own in self._split(residuals))

    def joined(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        """One array from each condition's. A shared entry comes from the first that has it."""
        whole = np.empty(len(self.names), parts[0].dtype)
        for term, part in zip(reversed(self.terms), reversed(parts), strict=True):
            whole[term.columns] = part
        return whole

    def point_like(self, other: "Objective", point: np.ndarray) -> np.ndarray:
        """The point nearest to one of another objective of the same conditions.

        What is shared here takes the mean. What is fitted only here stays at its start.
        """
        parts: list[float] = []
        for term, theirs in zip(self.terms, other.terms, strict=True):
            known = dict(zip(theirs.function.names, point[theirs.columns], strict=True))
            parts += map(known.get, term.function.names, term.function.start)
        columns = np.concatenate([term.columns for term in self.terms])
        return self.box.clip(np.bincount(columns, weights=parts) / np.bincount(columns))

    def values_at(self, point: np.ndarray) -> np.ndarray:
        """The parameter values at a point, each in its own unit."""
        return self.joined([t.function.coordinates.values_at(point[t.columns]) for t in self.terms])

    def point_of(self, values: np.ndarray) -> np.ndarray:
        """The point of these parameter values, or of the nearest within the bounds."""
        return self.joined([t.function.coordinates.point_of(values[t.columns]) for t in self.terms])

    def capped(self, point: np.ndarray) -> np.ndarray:
        """A point with the same cargos, and no backward velocity above those that they have."""
        highest = np.full(len(point), -np.inf)
        for term in self.terms:
            np.maximum.at(highest, term.columns, term.function.capped(point[term.columns]))
        return self.box.clip(highest)

    def _split(self, residuals: np.ndarray) -> Iterator[tuple[ConditionResiduals, np.ndarray]]:
        return ((term.function, residuals[term.rows]) for term in self.terms)

    def _common_box(self) -> Box:
        low = np.full(len(self.names), -np.inf)
        high = np.full(len(self.names), np.inf)
        for term in self.terms:
            np.maximum.at(low, term.columns, term.function.coordinates.box.low)
            np.minimum.at(high, term.columns, term.function.coordinates.box.high)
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

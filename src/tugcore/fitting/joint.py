"""Conditions that are fitted together. A single one is the simplest case."""

from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache

import numpy as np

from tugcore.fitting.descent import Box
from tugcore.fitting.space import Space


class Joint:
    """A point holds each shared parameter once, and then each condition's own.

    A condition remembers its latest residuals, so a change to another costs it no simulation.
    """

    def __init__(self, parts: Mapping[str, Space], shared: Collection[str]) -> None:
        self.parts = dict(parts)
        local = [
            [n if n in shared else f"{c}/{n}" for n in part.names] for c, part in parts.items()
        ]
        self.names = sorted(
            dict.fromkeys(n for names in local for n in names), key=lambda n: n not in shared
        )
        self.places = [np.array([self.names.index(name) for name in names]) for names in local]
        boxes = [part.box for part in parts.values()]
        penalty = np.concatenate([box.penalty for box in boxes])
        self.box = Box(
            self.joined([b.low for b in boxes]), self.joined([b.high for b in boxes]), penalty
        )
        self.start = self.joined([part.start for part in parts.values()])
        self.is_exact = all(part.is_exact for part in parts.values())
        self._ends = np.cumsum([len(box.penalty) for box in boxes])[:-1]
        self._residuals = lru_cache(16 * len(parts))(self._of_part)

    @classmethod
    def alone(cls, part: Space) -> "Joint":
        return cls({"": part}, part.names)

    @property
    def events_spent(self) -> float:
        return sum(part.events_spent for part in self.parts.values())

    def joined(self, points: list[np.ndarray]) -> np.ndarray:
        """One point from each condition's. The first condition gives the shared values."""
        point = np.empty(len(self.names))
        for place, local in reversed(list(zip(self.places, points, strict=True))):
            point[place] = local
        return point

    def averaged(self, points: list[np.ndarray]) -> np.ndarray:
        """The same, with the mean of the conditions' shared values."""
        places = np.concatenate(self.places)
        return np.bincount(places, np.concatenate(points)) / np.bincount(places)

    def each(self, point: np.ndarray) -> Iterator[tuple[Space, np.ndarray]]:
        return zip(self.parts.values(), (point[place] for place in self.places), strict=True)

    def split(self, residuals: np.ndarray) -> Iterator[tuple[Space, np.ndarray]]:
        return zip(self.parts.values(), np.split(residuals, self._ends), strict=True)

    def parameters_at(self, point: np.ndarray) -> np.ndarray:
        return self.joined([part.parameters_at(local) for part, local in self.each(point)])

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        found = enumerate(self.each(point))
        return np.concatenate(
            [self._residuals(part, x.tobytes(), events, seed + k) for k, (part, x) in found]
        )

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        return np.concatenate([part.softened(own) for part, own in self.split(residuals)])

    def distance(self, residuals: np.ndarray) -> float:
        return sum(part.distance(own) for part, own in self.split(residuals))

    def calibrated(self, residuals: np.ndarray) -> float:
        return sum(part.calibrated(own) for part, own in self.split(residuals))

    def _of_part(self, part: Space, point: bytes, events: float, seed: int) -> np.ndarray:
        return part.residuals(np.frombuffer(point), events, seed)

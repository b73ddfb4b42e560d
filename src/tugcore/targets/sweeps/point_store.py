"""The cached points of one part of a sweep, in files of many points each."""

import hashlib
import logging
from pathlib import Path

import numpy as np

from tugcore.cache.store import read_entry, write_entry
from tugcore.cache.task import KEY_LENGTH
from tugcore.targets.sweeps.grid import Grid
from tugcore.targets.sweeps.parts import Part

log = logging.getLogger("tugcore")


def points_folder(cache: Path, part: Part) -> Path:
    return cache / "points" / part.key


class PointStore:
    def __init__(self, cache: Path, part: Part) -> None:
        self.folder = points_folder(cache, part)
        self.part = part
        self.files: list[Path] = []  # loaded or written
        self._ids = np.empty((0, 2), np.uint64)
        self._values = np.empty((0, len(part.columns)))
        self._order = np.empty(0, np.int64)
        self._failures: dict[tuple[int, ...], str] = {}
        self._sorted = self._ids[:, 0]

    def load(self) -> "PointStore":
        ids = [self._ids]
        values = [self._values]
        for path in sorted(self.folder.glob("*.npz")):
            entry = read_entry(path)
            if entry is None:
                log.warning("%s is damaged; recomputing its points", path)
                path.unlink(missing_ok=True)
                continue
            points = entry.tables["points"]
            failures = entry.tables["failures"]
            self.files.append(path)
            ids.append(points["id"])
            values.append(points["values"])
            failed = map(tuple, points["id"][failures["point"]].tolist())
            self._failures.update(zip(failed, failures["reason"].tolist(), strict=True))
        self._ids = np.concatenate(ids)
        self._values = np.concatenate(values)
        self._order = np.argsort(self._ids[:, 0])
        self._sorted = self._ids[self._order, 0]
        return self

    def find(self, rows: np.ndarray) -> np.ndarray:
        """Where each row is among the loaded points; −1 if it is not."""
        if not len(self._ids):
            return np.full(len(rows), -1)
        ids = self.part.identities(rows)
        place = self._order[np.searchsorted(self._sorted, ids[:, 0]) % len(self._order)]
        return np.where((self._ids[place] == ids).all(axis=1), place, -1)

    def fetch(self, grid: Grid, rows: np.ndarray) -> tuple[np.ndarray, dict[int, str]]:
        """The values of valid rows, and the failures among them. Computes any that are absent."""
        place = self.find(rows)
        values = np.empty((len(rows), len(self.part.columns)))
        values[place >= 0] = self._values[place[place >= 0]]
        failed = {}
        if self._failures:
            for index in np.flatnonzero((place >= 0) & np.isnan(values).all(axis=1)).tolist():
                failed[index] = self._failures.get(tuple(self._ids[place[index]].tolist()), "")
        absent = np.flatnonzero(place < 0)
        if len(absent):
            values[absent], new_failures = self.compute(grid, rows[absent])
            failed |= {int(absent[index]): reason for index, reason in new_failures.items()}
        return values, failed

    def compute(self, grid: Grid, rows: np.ndarray) -> tuple[np.ndarray, dict[int, str]]:
        """Compute valid rows, and store them as one new file."""
        part = self.part
        values, failed = part.compute(grid, rows)
        ids = part.identities(rows)
        result = {
            "points": {"id": ids, "values": values},
            "failures": {
                "point": np.array([*failed], int),
                "reason": np.array([*failed.values()], str),
            },
        }
        name = hashlib.sha256(ids.tobytes()).hexdigest()[:KEY_LENGTH]
        path = self.folder / f"{name}.npz"
        self.files.append(path)
        write_entry(path, result, part.spec, compress=False)
        log.info("computed %d %s points", len(rows), part.kind)
        return values, failed

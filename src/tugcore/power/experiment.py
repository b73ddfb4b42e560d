"""An experiment that is only planned.

Planning a workflow imports this, so it imports nothing slow.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from tugcore.errors import InputError, suggest
from tugcore.experiments.cells import MAX_CELLS, cargos_of_cells
from tugcore.fitting.kinds.tracks.terms import TERMS
from tugcore.fitting.models.motor_parameters import assign_roles, is_number
from tugcore.model.cargo import Cargo, check_cargo, members, parameter_of
from tugcore.model.checks import check_seed, instance, positive, share, whole
from tugcore.model.sampling import event_rate_bound
from tugcore.wording import listed

MAX_REPEATS = 100_000
# The arguments of `film` that every design has alike.
FILM_KEYS = (
    "frame_rate",
    "exposure",
    "gaps",
    "motor_numbers",
    "ends",
    "bleaching_rate",
    *(term.key for term in TERMS if not term.uses),
)
_MOST = 10**7  # tracks, or frames
_FRAME_RATE = 30  # that of `film`
# Rough costs in seconds on one core.
_AN_EXPERIMENT = 0.1
_A_POINT = 4e-6
_AN_EVENT = 1e-7
_A_FIT = 5.0


class Size(NamedTuple):
    cells: int  # in each condition
    tracks: int  # in each cell


class Experiment(NamedTuple):
    """`detection_power` explains the fields."""

    control: Cargo
    treated: Cargo
    frames: int
    cell_spread: Mapping[str, float]
    filming: Mapping[str, Any]
    paired: bool
    confidence: float
    which_changed: Sequence[str]
    shared: Sequence[str]
    seed: int

    def check(self) -> None:
        whole("frames", self.frames, lowest=2, highest=_MOST)
        check_seed(self.seed)
        for cargo in (self.control, self.treated):
            check_cargo(cargo)
            cargos_of_cells(cargo, 1, self.cell_spread, self.seed)
        for key in self.filming:
            if key not in FILM_KEYS:
                raise InputError(f"unknown argument {key!r}; {suggest(key, FILM_KEYS)}")
        instance("paired", self.paired, bool | np.bool_, "True or False")
        if share("confidence", self.confidence) in (0, 1):
            raise InputError("confidence must lie between 0 and 1, such as 0.95")
        if self.which_changed:
            self.true_change()

    def true_change(self) -> str:
        """The candidate in which the two cargos differ."""
        roles = assign_roles(
            self.control, free=(), shared=self.shared, candidates=self.which_changed
        )
        changed = [name for name in roles.candidates if self._differs_in(name, roles.bounds)]
        if len(changed) != 1:
            raise InputError(
                "the cargos must differ in exactly one candidate of which_changed, but they differ "
                f"in {listed(changed) if changed else 'none'}"
            )
        return changed[0]

    def seconds(self, size: Size) -> float:
        """A rough cost of one repeat on one core."""
        points = 2 * size.cells * size.tracks * self.frames
        frame_rate = positive("frame_rate", self.filming.get("frame_rate", _FRAME_RATE))
        events = points / frame_rate * event_rate_bound(self.control)
        fitting = _A_FIT * len(self.which_changed)
        return _AN_EXPERIMENT + _A_POINT * points + _AN_EVENT * events + fitting

    def _differs_in(self, name: str, of_cargo: Iterable[str]) -> bool:
        return (name in of_cargo or is_number(name)) and any(
            parameter_of(self.control, each) != parameter_of(self.treated, each)
            for each in members(name)
        )


def sizes_of(cells: Any, tracks: Any) -> list[Size]:
    """Every combination; each may be a number or a list."""

    def counts(name: str, given: Any, highest: int) -> list[int]:
        values = list(given) if isinstance(given, Iterable) else [given]
        if not values:
            raise InputError(f"{name} is empty; list at least one number")
        return sorted({whole(name, value, lowest=1, highest=highest) for value in values})

    pairs = product(counts("cells", cells, MAX_CELLS), counts("tracks", tracks, _MOST))
    return [Size(*pair) for pair in pairs]


def check_cost(experiment: Experiment, sizes: Sequence[Size], repeats: int, limit: float) -> None:
    """`limit` is in seconds on one core."""
    seconds = repeats * sum(map(experiment.seconds, sizes))
    if seconds > limit:
        raise InputError(
            f"{len(sizes)} designs at {repeats} repeats would take about {seconds / 3600:.2g} h on "
            f"one core, past the limit of {limit / 3600:g} h; use fewer, or smaller ones"
        )

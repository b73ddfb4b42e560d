"""All that a fit is asked: its conditions, its parameters, and how hard to search."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.fitting.effort import Effort, check_searches
from tugcore.fitting.goodness import underdetermined_warning
from tugcore.fitting.parameters import (
    OF_TRACKS,
    POISSON,
    MotorNumbers,
    Roles,
    free_parameters,
    number_parameters,
)
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.identifiability import check_identifiable
from tugcore.fitting.residuals.measurements import Measurements
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.residuals.tracks import Tracks
from tugcore.model.cargo import TEAMS, Cargo


@dataclass(frozen=True, eq=False)
class Condition:
    """One set of data, and the cargo that its search starts from."""

    data: Measurements | Tracks
    cargo: Cargo
    fixed: frozenset[str] = frozenset()  # what it sets itself, and so neither fits nor scans

    def cargo_with(self, numbers: MotorNumbers) -> Cargo:
        return self.cargo.changed({n: count for n, count in numbers.items() if n not in self.fixed})


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """A fit before it is made. Building one refuses what cannot be fitted.

    Attributes:
        conditions: by name.
        reference: the condition that ratios are taken to. Its motor numbers are taken as known.
        by_condition: whether results name their condition. If not, there is only one.
        scan: the motor numbers to try; [{}] for those of the cargo.
    """

    conditions: Mapping[str, Condition]
    reference: str
    by_condition: bool
    roles: Roles
    scan: Sequence[MotorNumbers]
    effort: Effort
    seed: int

    def __post_init__(self) -> None:
        check_searches(self.effort.starts, combinations=len(self.scan))
        if self.roles.candidates and len(self.conditions) < 2:
            raise InputError("which_changed needs at least two conditions")
        for name in set(self.roles.candidates) & set(OF_TRACKS):
            if len(self._tracks) < 2:
                raise InputError(f"only tracks show a change in {name}; drop it from which_changed")
        if len(self.scan) > 1 and self.has_poisson_numbers:
            raise InputError("Poisson motor numbers are fitted, and not scanned; drop the scan")
        objectives = [self.objective(numbers) for numbers in self.scan]
        if len(self._tracks) == len(self.conditions):
            check_identifiable(max(objectives, key=_pairs_of_motors))

    def objective(self, numbers: MotorNumbers, also_shared: Collection[str] = ()) -> Objective:
        """The residuals of all conditions, with these motor numbers."""
        functions: dict[str, ConditionResiduals] = {}
        for name, condition in self.conditions.items():
            cargo = condition.cargo_with(numbers)
            free = free_parameters(cargo, self.roles.bounds, condition.fixed)
            if name != self.reference:
                differing = set(self.roles.candidates) - {*also_shared, *condition.fixed}
                free += number_parameters(cargo, differing)
            functions[name] = condition.data.residuals(cargo, free)
        if self.by_condition:
            return Objective(functions, shared={*self.roles.shared, *also_shared})
        return Objective.alone(functions[self.reference], self.reference)

    def has_interval(self, objective: Objective) -> np.ndarray:
        """For each coordinate. A treatment may also stop cargos, or let them diffuse."""
        is_of_tracks = np.array([name.endswith(OF_TRACKS) for name in objective.names])
        return objective.shapes_motion | (is_of_tracks & self.by_condition)

    def replicates_warnings(self) -> dict[str, str]:
        """By condition, where there is one. Only a comparison needs them."""
        said = {name: each.data.replicates_warning() for name, each in self.conditions.items()}
        return {name: text for name, text in said.items() if text and len(said) > 1}

    def warnings(self) -> list[str]:
        """What can be said before any search."""
        objective = self.objective(self.scan[0])
        count = len(objective.names)
        said = [underdetermined_warning(count, measurements=len(objective.penalty))]
        teams_fitted = {name.partition(".")[0] for name in self.roles.bounds}
        if teams_fitted >= set(TEAMS) and not self.is_polar:
            said.append("with unknown polarity, the two teams' values may be swapped")
        about_replicates = self.replicates_warnings()
        for text in dict.fromkeys(about_replicates.values()):
            names = [str(name) for name, own in about_replicates.items() if own == text]
            said.append(f"{', '.join(names)}: {text}")
        return [text for text in said if text]

    def stacked(self, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        """One table from each condition's, with the condition in its index if results name it."""
        if self.by_condition:
            return pd.concat(tables, names=["condition"])
        return tables[self.reference].copy()

    @property
    def has_poisson_numbers(self) -> bool:
        return any(POISSON in tracks.options.terms for tracks in self._tracks)

    @property
    def is_polar(self) -> bool:
        """Whether the plus end is known wherever there are tracks."""
        return all(tracks.moments.is_polar for tracks in self._tracks)

    @property
    def _tracks(self) -> list[Tracks]:
        return [c.data for c in self.conditions.values() if isinstance(c.data, Tracks)]


def _pairs_of_motors(objective: Objective) -> int:
    """A team of one motor, or of none, hides parameters that a larger one shows."""
    cargos = [term.function.cargo for term in objective.terms]
    return sum(cargo.n_plus * cargo.n_minus for cargo in cargos)

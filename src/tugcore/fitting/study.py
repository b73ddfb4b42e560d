"""A fit before it is made: a design, the cargo that it starts from, and each condition's data."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.fitting.design import Design
from tugcore.fitting.goodness import underdetermined_warning
from tugcore.fitting.kinds.data import Data
from tugcore.fitting.parameters import OF_TRACKS, MotorNumbers, Reported
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.identifiability import check_identifiable
from tugcore.fitting.residuals.objective import Objective
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.pairs import check_pairs, unpaired_warnings


@dataclass(frozen=True, eq=False)
class Study:
    design: Design
    cargo: Cargo
    data: Mapping[str, Data]

    def check(self) -> None:
        """Refuse what these data cannot show. `checked_design` has refused all else."""
        objective = self.objective(self.design.largest_numbers(self.cargo))
        for name in set(self.design.roles.candidates) & set(OF_TRACKS):
            if sum(name in part.function.names for part in objective.parts) < 2:
                raise InputError(f"only tracks show a change in {name}; drop it from which_changed")
        if all(data.must_determine_all for data in self.data.values()):
            check_identifiable(objective, only_counts=not self.design.has_motors)
        if self.design.paired:
            check_pairs(self.replicate_names, self.design.reference)

    def objective(self, numbers: MotorNumbers, also_shared: Collection[str] = ()) -> Objective:
        """The residuals of all conditions, with these motor numbers."""
        design = self.design
        functions = {}
        for name in design.conditions:
            start = design.cargo_of(name, self.cargo, numbers)
            free = design.free_in(name, start, also_shared)
            functions[name] = ConditionResiduals(self.data[name], start, free)
        if design.by_condition:
            return Objective(functions, {*design.roles.shared, *also_shared}, design.paired)
        return Objective.alone(functions[design.reference], design.reference)

    def pair_of(self, numbers: MotorNumbers) -> tuple[int, int]:
        """N₊ and N₋ as scanned, or else as the reference has them."""
        given = self.design.cargo_of(self.design.reference, self.cargo, numbers={})
        return numbers.get("n_plus", given.n_plus), numbers.get("n_minus", given.n_minus)

    def has_interval(self, objective: Objective) -> np.ndarray:
        """For each coordinate."""
        most = Reported.JOINTLY if self.design.by_condition else Reported.ALWAYS
        return np.array([parameter.reported <= most for parameter in objective.parameters], bool)

    def caveats(self) -> dict[str, str]:
        """About the replicates, by condition where there is one. Only a comparison needs them."""
        if len(self.data) == 1:
            return {}
        said = {}
        for name, data in self.data.items():
            said[name] = data.caveat or ("" if self.design.paired else data.nesting)
        return {name: text for name, text in said.items() if text}

    @property
    def replicate_names(self) -> dict[str, Sequence[str]]:
        return {name: data.replicates.names for name, data in self.data.items()}

    def warnings(self) -> list[str]:
        """What can be said before any search."""
        objective = self.objective(self.design.scan[0])
        count = len(objective.names)
        said = [underdetermined_warning(count, measurements=len(objective.penalty))]
        teams_fitted = {name.partition(".")[0] for name in self.design.roles.bounds}
        if teams_fitted >= set(TEAMS) and not self.is_polar:
            said.append("with unknown polarity, the two teams' values may be swapped")
        if self.design.paired:
            said += unpaired_warnings(self.replicate_names, self.design.reference)
        caveats = self.caveats()
        for text in dict.fromkeys(caveats.values()):
            names = [str(name) for name, own in caveats.items() if own == text]
            said.append(f"{', '.join(names)}: {text}")
        return [text for text in said if text]

    def stacked(self, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        """One table from each condition's, with the condition in its index if results name it."""
        if self.design.by_condition:
            return pd.concat(tables, names=["condition"])
        return tables[self.design.reference].copy()

    @property
    def is_polar(self) -> bool:
        return all(data.is_polar for data in self.data.values())

    @property
    def has_one_team(self) -> bool:
        """Whether no cargo of the fit has motors that oppose each other."""
        design = self.design
        cargos = [
            design.cargo_of(name, self.cargo, numbers)
            for name in design.conditions
            for numbers in design.scan
        ]
        has_both = any(each.n_plus for each in cargos) and any(each.n_minus for each in cargos)
        return design.has_motors and not has_both

    @property
    def nouns(self) -> list[str]:
        """One for each kind of data."""
        return list(dict.fromkeys(data.noun for data in self.data.values()))

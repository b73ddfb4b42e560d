"""A fit before it is made: a design, the model that it starts from, and each condition's data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd

from tugcore.fitting.design import Design
from tugcore.fitting.goodness import underdetermined_warning
from tugcore.fitting.kinds.data import Data
from tugcore.fitting.models.model import Model, check_search_cost, largest_numbers
from tugcore.fitting.parameters import MotorNumbers, Reported
from tugcore.fitting.priors import check_priors, priors_in
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.fitting.residuals.identifiability import check_identifiable
from tugcore.fitting.residuals.objective import Objective
from tugcore.model.cargo import TEAMS
from tugcore.statistics.pairs import check_pairs, unpaired_warnings


@dataclass(frozen=True, eq=False)
class Study:
    design: Design
    model: Model
    data: Mapping[str, Data]
    # Of a simulated model, once it is fitted: by the motor numbers as text, and by condition.
    emulators: Mapping[str, Mapping[str, Emulator]] = field(default_factory=dict)

    def emulated(self, numbers: MotorNumbers, emulators: Mapping[str, Emulator]) -> "Study":
        return replace(self, emulators={**self.emulators, _as_text(numbers): emulators})

    def check(self) -> None:
        """Refuse what these data cannot show. `checked_design` has refused all else."""
        objective = self.objective(largest_numbers(self.model, self.design))
        fitted = {part.condition: part.function.parameters for part in objective.parts}
        check_priors(self.design.priors, fitted, self.design.roles.shared)
        if all(data.must_determine_all for data in self.data.values()):
            check_identifiable(
                objective, only_counts=not (self.model.claims_mechanism and objective.is_exact)
            )
        check_search_cost(
            self.model, self.design, {name: each.demands for name, each in self.data.items()}
        )
        if self.design.paired:
            check_pairs(self.replicate_names, self.design.reference)

    def objective(self, numbers: MotorNumbers) -> Objective:
        """The residuals of all conditions, with these motor numbers."""
        design = self.design
        emulators = self.emulators.get(_as_text(numbers), {})
        functions = {}
        for name in design.conditions:
            model = self.model.in_condition(design, name, numbers)
            priors = priors_in(name, self.data[name].parameters(model), design.priors)
            functions[name] = ConditionResiduals(
                self.data[name], model, priors, emulators.get(name)
            )
        if design.by_condition:
            return Objective(functions, design.roles.shared, design.paired)
        return Objective.alone(functions[design.reference], design.reference)

    def all_numbers(self, numbers: MotorNumbers) -> MotorNumbers:
        """Of each species: as scanned, or else as the reference has it."""
        given = self.model.in_condition(self.design, self.design.reference, numbers={}).numbers
        return given | numbers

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
        starts = product(self.design.conditions, self.design.scan)
        sizes = [self.model.in_condition(self.design, *each).team_sizes for each in starts]
        return int(np.any(sizes, axis=0).sum()) == 1

    @property
    def others(self) -> dict[str, str]:
        """As `Model.others`, in any condition."""
        starts = [self.model.in_condition(self.design, name, {}) for name in self.design.conditions]
        return {name: words for start in starts for name, words in start.others.items()}

    @property
    def nouns(self) -> list[str]:
        """One for each kind of data."""
        return list(dict.fromkeys(data.noun for data in self.data.values()))


def _as_text(numbers: MotorNumbers) -> str:
    return str(sorted(numbers.items()))

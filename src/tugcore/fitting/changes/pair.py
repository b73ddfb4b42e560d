"""One treated condition beside the reference, as a model in which only some properties differ."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from tugcore.fitting.design import Design
from tugcore.fitting.parameters import Subject
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.fitting.selection.misfit import mixture_of


class Change(NamedTuple):
    """One way in which a property can change."""

    name: str
    column: int  # of the property, among the treated condition's coordinates
    direction: np.ndarray  # in which those move


class Pair:
    """Its nuisance coordinates are the reference's, and then those that only the treated has.

    Attributes:
        both: the two conditions with every property as a coordinate of their own.
        reference, treated: each of those.
        best: the fit's own best point, in those coordinates.
        fitted_properties: those among the nuisance coordinates.
        start, box: of the nuisance coordinates.
        mixtures: of each condition's replicates, at the fit's best point.
        changes: a property may have two, since another may or may not follow it.
    """

    def __init__(self, design: Design, fitted: Objective, point: np.ndarray, treated: str) -> None:
        parts = {part.condition: part for part in fitted.parts}
        pair = (parts[design.reference], parts[treated])
        functions = {part.condition: _with_every_property(design, part) for part in pair}
        self.both = Objective(functions, shared=(), is_paired=fitted.is_paired)
        self.reference, self.treated = functions.values()
        values = [_by_property(part.function, point[part.columns]) for part in pair]
        points = list(map(_point_with, functions.values(), values))
        self.best = self.both.joined(points)
        self.mixtures = [mixture_of(part.function, point[part.columns]) for part in pair]
        self.fitted_properties = set(values[0])
        self._treated_best = points[1]
        self._fitted_reference, fitted_treated = (part.function for part in pair)

        # What only the treated condition fits in its cargo is the reference's too.
        given = self._fitted_reference.model.settings
        self._as_in_reference = {name: given[name] for name in values[1] if name in given}
        properties = {*self.reference.names, *given}
        self._is_own = np.array(
            [
                each.subject == Subject.INSTRUMENT or each.name not in properties
                for each in self.treated.parameters
            ]
        )
        of_reference = self._fitted_reference.coordinates.box
        of_treated = self.treated.coordinates.box
        self.start = np.append(point[pair[0].columns], self._treated_best[self._is_own])
        self.box = Box(
            low=np.append(of_reference.low, of_treated.low[self._is_own]),
            high=np.append(of_reference.high, of_treated.high[self._is_own]),
        )

        self.changes = []
        for each, is_own in zip(self.treated.parameters, self._is_own, strict=True):
            if not is_own:
                self.changes.append(self._change(each.name, [each.name]))
            if each.may_carry in self.treated.names:
                self.changes.append(self._change(each.name, [each.name, each.may_carry]))
        for each in fitted_treated.parameters:
            if each.sets and each.name not in (*self.treated.names, *design.roles.shared):
                self.changes.append(self._change(each.name, each.sets))

    def emulated(self, emulators: Mapping[str, Emulator]) -> "Pair":
        pair = copy(self)
        pair.both = self.both.emulated(emulators)
        pair.reference, pair.treated = (part.function for part in pair.both.parts)
        return pair

    def nuisances(self, count: int) -> np.ndarray:
        """So many that the reference allows: the latest at which its emulator simulated."""
        function = self._fitted_reference
        rows = np.tile(self.start, (count, 1))
        if function.emulator:
            inputs = np.flatnonzero(function.acts_on_motors)
            rows[:, inputs] = np.resize(function.emulator.points[::-1], (count, len(inputs)))
        return rows

    def points(self, nuisance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The reference's coordinates, and the treated condition's before any change."""
        of_reference, own = np.split(nuisance, [len(self._fitted_reference.names)])
        values = _by_property(self._fitted_reference, of_reference)
        treated = _point_with(self.treated, self._as_in_reference | values)
        treated[self._is_own] = own
        return _point_with(self.reference, values), treated

    def fitted_step(self, change: Change) -> float:
        """From the reference to where the fit itself has the treated condition."""
        _, unchanged = self.points(self.start)
        return float((self._treated_best - unchanged)[change.column])

    def value_after(self, change: Change, step: float) -> float:
        """Of the property, from the fit's own value in the reference."""
        _, unchanged = self.points(self.start)
        coordinates = self.treated.coordinates
        point = coordinates.box.clip(unchanged + step * change.direction)
        return float(coordinates.values_at(point)[change.column])

    def of_treated(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        inside = self.treated.coordinates.box.clip(point)
        return self.treated.filled(self.treated.residuals(inside, events, seed))

    def _change(self, name: str, moved: Sequence[str]) -> Change:
        names = self.treated.names
        return Change(name, names.index(moved[0]), np.isin(names, moved).astype(float))


def _with_every_property(design: Design, part: Part) -> ConditionResiduals:
    function = part.function
    has_mean_numbers = any(each.mean_of not in ("", each.name) for each in function.parameters)
    model = function.model.with_every_property(design, part.condition, not has_mean_numbers)
    # A prior says what the motors are like, and not whether a treatment changed them.
    priors = {
        (each.sets or [each.name])[0]: each.prior
        for each in function.parameters
        if each.prior and (part.condition == design.reference or each.subject == Subject.INSTRUMENT)
    }
    return ConditionResiduals(function.data, model, priors)


def _by_property(function: ConditionResiduals, point: np.ndarray) -> dict[str, float]:
    """A parameter that both teams have in common gives two properties."""
    values = function.values_at(point)
    found: dict[str, float] = {}
    for each in function.parameters:
        found |= dict.fromkeys(each.sets or [each.name], values[each.name])
    return found


def _point_with(function: ConditionResiduals, values: Mapping[str, float]) -> np.ndarray:
    listed = [values.get(each.name, each.start) for each in function.parameters]
    return function.coordinates.point_of(np.array(listed))

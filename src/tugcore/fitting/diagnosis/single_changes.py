"""One treated condition beside the reference, as a model in which one property alone differs.

A property is a parameter of either motor, a motor number, the drag, or a fitted term that describes
the cargos. The treated condition has the reference's values, and one of them is then moved.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.design import Design
from tugcore.fitting.parameters import (
    DEFAULT_BOUNDS,
    MEAN_NUMBERS,
    MOTOR_NUMBERS,
    Bounds,
    Subject,
    free_parameters,
    number_parameters,
)
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.model.cargo import TEAMS, Cargo, members, parameter_of
from tugcore.model.motor import MOTOR_PARAMETERS

_ROOM = 10  # a property that is not fitted may change by at least this factor
_DRAG = (0.0, 20.0)  # pN·s/µm; it is usually zero, and so has no logarithm


class Change(NamedTuple):
    name: str
    column: int  # of the property, among the treated condition's coordinates
    direction: np.ndarray  # in which those move


class SingleChanges:
    """Its `nuisance` coordinates are the reference's, and then those that only the treated has.

    Attributes:
        both: the two conditions with every property as a coordinate of their own.
        best: the fit's own best point, in those coordinates.
        fitted_properties: those among the nuisance coordinates.
        start, box: of the nuisance coordinates.
    """

    def __init__(self, design: Design, fitted: Objective, point: np.ndarray, treated: str) -> None:
        parts = {part.condition: part for part in fitted.parts}
        pair = (parts[design.reference], parts[treated])
        self._fitted_reference = pair[0].function
        functions = {part.condition: _with_every_property(design, part) for part in pair}
        self.both = Objective(functions, shared=(), is_paired=fitted.is_paired)
        self.reference, self.treated = functions.values()
        own_points = [
            _point_with(functions[part.condition], _by_property(part.function, point[part.columns]))
            for part in pair
        ]
        self.fitted_properties = set(_by_property(pair[0].function, point[pair[0].columns]))
        self.best = self.both.joined(own_points)
        self._treated_best = own_points[1]

        # What only the treated condition fits in its cargo is the reference's too.
        cargo = self._fitted_reference.cargo
        fitted_in_treated = [name for each in pair[1].function.free for name in each.sets]
        self._as_in_reference = {name: parameter_of(cargo, name) for name in fitted_in_treated}
        self._is_own = np.array(
            [
                each.subject == Subject.INSTRUMENT
                or not (each.sets or each.name in (*self.reference.names, *MOTOR_NUMBERS))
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

    def changes(self) -> list[Change]:
        """A stall force has two: with the backward velocity as it was, and with v_B / F_s kept."""
        names = self.treated.names
        unit = np.eye(len(names))
        found = []
        for column in np.flatnonzero(~self._is_own).tolist():
            found.append(Change(names[column], column, unit[column]))
            backward = names[column].replace("stall_force", "backward_velocity")
            if backward != names[column] and backward in names:
                found.append(
                    Change(names[column], column, unit[column] + unit[names.index(backward)])
                )
        return found

    def points(self, nuisance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The reference's coordinates, and the treated condition's before any change."""
        of_reference, own = np.split(nuisance, [len(self._fitted_reference.names)])
        values = _by_property(self._fitted_reference, of_reference)
        treated = _point_with(self.treated, self._as_in_reference | values)
        treated[self._is_own] = own
        return _point_with(self.reference, values), treated

    def of_treated(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        inside = self.treated.coordinates.box.clip(point)
        return self.treated.filled(self.treated.residuals(inside, events, seed))


def _with_every_property(design: Design, part: Part) -> ConditionResiduals:
    function = part.function
    if not design.has_motors:
        return function
    cargo = function.cargo
    fixed = design.fixed_in(part.condition)
    free = free_parameters(cargo, _bounds_of_properties(design, cargo), fixed)
    if not set(MEAN_NUMBERS) & set(function.names):
        for name in MOTOR_NUMBERS:
            if name not in fixed and getattr(cargo, name):
                free += number_parameters(cargo, [name])
    return ConditionResiduals(function.data, cargo, free)


def _bounds_of_properties(design: Design, cargo: Cargo) -> Bounds:
    teams = [team for team in TEAMS if getattr(cargo, f"n_{team}")]
    found = {}
    for name in [f"{team}.{bare}" for team in teams for bare in MOTOR_PARAMETERS]:
        with suppress(InputError):  # a measured law replaces it
            low, high = DEFAULT_BOUNDS[name.partition(".")[2]]
            value = parameter_of(cargo, name)
            found[name] = (min(low, value / _ROOM), max(high, value * _ROOM))
    for name, bounds in design.roles.bounds.items():
        found |= dict.fromkeys(members(name), bounds)
    if not cargo.is_elastic:
        found["drag"] = (_DRAG[0], max(_DRAG[1], _ROOM * cargo.drag, found.get("drag", _DRAG)[1]))
    return found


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

"""Cargos as rows of numbers, for work on many at once."""

from collections.abc import Mapping
from operator import attrgetter

import numpy as np

from tugcore.model.cargo import (
    PARAMETERS,
    TEAMS,
    Cargo,
    check_cargo,
    members,
    parameter_of,
)

_VALUES = attrgetter(*PARAMETERS)


def cargo_row(cargo: Cargo) -> np.ndarray:
    """A cargo's numbers, in the order of PARAMETERS; 1 for those that a table replaces."""
    check_cargo(cargo)
    return np.array([1.0 if value is None else value for value in _VALUES(cargo)], dtype=float)


def changed_rows(
    base: Cargo, changes: Mapping[str, np.ndarray], count: int, keep_backward_slope: bool = True
) -> np.ndarray:
    """`Cargo.changed` for columns of values, unchecked."""
    rows = np.tile(cargo_row(base), (count, 1))
    given = {member: values for name, values in changes.items() for member in members(name)}
    for name, values in given.items():
        parameter_of(base, name)  # refuses a parameter that a table replaces
        rows[:, PARAMETERS.index(name)] = values
    for team in TEAMS:
        stall = f"{team}.stall_force"
        backward = f"{team}.backward_velocity"
        if keep_backward_slope and stall in given and backward not in given:
            rows[:, PARAMETERS.index(backward)] *= given[stall] / parameter_of(base, stall)
    return rows


def cargo_from_row(base: Cargo, row: np.ndarray) -> Cargo:
    """The cargo of a row, checked, with the tables and the load sharing of `base`."""
    pairs = zip(PARAMETERS, row.tolist(), cargo_row(base).tolist(), strict=True)
    changes = {name: value for name, value, before in pairs if value != before}
    return base.changed(changes, keep_backward_slope=False)

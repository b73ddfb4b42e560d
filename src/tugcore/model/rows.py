"""Cargos as rows of numbers, for compiled code and for work on many at once.

A row has the cargo's own SETTINGS, and then the FIELDS of one species after another.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from tugcore.model.cargo import Cargo, check_cargo, members, parameter_of
from tugcore.model.motor import Motor
from tugcore.model.species import ALL_OF_ANY, Species, Tether
from tugcore.model.switching import SWITCHING_PARAMETERS

SETTINGS = ("external_force", "drag", "coordination")
FIELDS = (*ALL_OF_ANY, "number", "sign")
NUMBER = FIELDS.index("number")
SIGN = FIELDS.index("sign")
SWITCHING = [FIELDS.index(name) for name in SWITCHING_PARAMETERS]
# What stands for a field that a motor or a tether lacks. For any other it is 1.
_ABSENT = dict.fromkeys(["friction", "stall_force", *SWITCHING_PARAMETERS], 0.0)


def cargo_row(cargo: Cargo) -> np.ndarray:
    check_cargo(cargo)
    row = [cargo.external_force, cargo.drag, cargo.coordination]
    for each in cargo.species.values():
        row += species_row(each)
    return np.array(row, dtype=float)


def species_row(species: Species) -> list[float]:
    return [*motor_row(species.motor), species.number, species.sign]


@lru_cache(maxsize=64)
def motor_row(motor: Motor | Tether) -> tuple[float, ...]:
    values = {name: getattr(motor, name, None) for name in ALL_OF_ANY}
    return tuple(_ABSENT.get(n, 1.0) if value is None else value for n, value in values.items())


def row_names(cargo: Cargo) -> list[str]:
    """Of each place in its row. A parameter has its usual name."""
    names = list(SETTINGS)
    for name in cargo.species:
        names += [f"n_{name}" if field == "number" else f"{name}.{field}" for field in FIELDS]
    return names


def species_in(rows: np.ndarray) -> np.ndarray:
    """Of one row or of many. The last two axes are the species and the FIELDS."""
    count = (rows.shape[-1] - len(SETTINGS)) // len(FIELDS)
    return rows[..., len(SETTINGS) :].reshape(*rows.shape[:-1], count, len(FIELDS))


def changed_rows(
    base: Cargo, changes: Mapping[str, np.ndarray], count: int, keep_backward_slope: bool = True
) -> np.ndarray:
    """`Cargo.changed` for columns of values, unchecked."""
    rows = np.tile(cargo_row(base), (count, 1))
    names = row_names(base)
    given = {member: values for name, values in changes.items() for member in members(name)}
    for name, values in given.items():
        parameter_of(base, name)  # refuses a parameter that it lacks, or that a table replaces
        rows[:, names.index(name)] = values
    for name in base.species:
        stall = f"{name}.stall_force"
        backward = f"{name}.backward_velocity"
        if keep_backward_slope and stall in given and backward not in given:
            rows[:, names.index(backward)] *= given[stall] / parameter_of(base, stall)
    return rows


def cargo_from_row(base: Cargo, row: np.ndarray) -> Cargo:
    """The cargo of a row, checked, with the species, the tables and the load sharing of `base`."""
    pairs = zip(row_names(base), row.tolist(), cargo_row(base).tolist(), strict=True)
    changes = {name: value for name, value, before in pairs if value != before}
    return base.changed(changes, keep_backward_slope=False)

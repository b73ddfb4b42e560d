"""One motor's velocity and unbinding rate under a load, which is positive if it opposes."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.model.checks import each_of, finite
from tugcore.model.motor import Motor
from tugcore.model.rows import FIELDS, motor_row
from tugcore.model.species import Tether

# The places in a species' row of numbers.
STALL = FIELDS.index("stall_force")
DETACH = FIELDS.index("detachment_force")
UNBIND = FIELDS.index("unbinding_rate")
BIND = FIELDS.index("binding_rate")
FORWARD = FIELDS.index("forward_velocity")
BACKWARD = FIELDS.index("backward_velocity")
FRICTION = FIELDS.index("friction")


class Laws(NamedTuple):
    """The measured laws of some species, in one table. No rows stand for the paper's law."""

    rows: np.ndarray  # of each species: those of (force, log rate), and those of (force, velocity)
    first: np.ndarray  # the row at which each of these begins; and at last the number of rows


def laws_of(motors: Iterable[Motor | Tether]) -> Laws:
    rows: list[Sequence[float]] = []
    first = [0]
    for motor in motors:
        rates = getattr(motor, "unbinding_table", None) or ()
        rows += [(force, math.log(rate)) for force, rate in rates]
        first.append(len(rows))
        rows += getattr(motor, "velocity_table", None) or ()
        first.append(len(rows))
    return Laws(np.array(rows, float).reshape(-1, 2), np.array(first))


@small_step
def has_velocity_table(laws: Laws, species: int) -> bool:
    return bool(laws.first[2 * species + 1] < laws.first[2 * species + 2])


def under_load(motor: Motor, force: Any) -> np.ndarray:
    """The velocities and the unbinding rates, each in the shape of `force`."""
    forces = each_of(finite, "force", force)
    row = np.array(motor_row(motor))
    return _under_loads(row, laws_of([motor]), forces.ravel()).reshape(2, *forces.shape)


@kernel
def _under_loads(motor: np.ndarray, laws: Laws, loads: np.ndarray) -> np.ndarray:
    found = np.empty((2, len(loads)))
    for place, load in enumerate(loads):
        prefactor, exponent = unbinding_at(motor, laws, 0, load, 1)
        found[0, place] = velocity_at(motor, laws, 0, load)
        found[1, place] = prefactor * np.exp(exponent)
    return found


@small_step
def velocity_at(motor: np.ndarray, laws: Laws, species: int, load: float) -> float:
    """`motor` is the row of this species."""
    if len(laws.rows) and has_velocity_table(laws, species):
        table = laws.rows[laws.first[2 * species + 1] : laws.first[2 * species + 2]]
        return _along(table, max(load, min(table[0, 0], 0.0)))
    if motor[FRICTION]:
        return -load / motor[FRICTION]  # a tether gives way
    spare = 1 - (load if load > 0 else 0.0) / motor[STALL]  # assistance does not speed it up
    return spare * motor[FORWARD + (spare < 0)]  # or BACKWARD, without a branch


@small_step
def load_at(motor: np.ndarray, laws: Laws, species: int, velocity: float) -> float:
    """The least load that slows a motor to this velocity; −∞ from its top speed on.

    It is ∞ below a measured law that ends flat.
    """
    if velocity >= velocity_at(motor, laws, species, -math.inf):
        return -math.inf
    table = laws.rows[laws.first[2 * species + 1] : laws.first[2 * species + 2]]
    if len(table) == 0:
        return motor[STALL] * (1 - velocity / motor[FORWARD if velocity > 0 else BACKWARD])
    upper = 1
    while upper < len(table) - 1 and table[upper, 1] > velocity:
        upper += 1
    slope = (table[upper, 1] - table[upper - 1, 1]) / (table[upper, 0] - table[upper - 1, 0])
    return table[upper, 0] + (velocity - table[upper, 1]) / slope if slope else math.inf


@small_step
def unbinding_at(
    motor: np.ndarray, laws: Laws, species: int, load: float, sharing: int
) -> tuple[float, float]:
    """The rate of each of the motors `sharing` a load, as a prefactor and an exponent."""
    if len(laws.rows) == 0 or laws.first[2 * species] == laws.first[2 * species + 1]:
        return motor[UNBIND], abs(load) / (sharing * motor[DETACH])
    table = laws.rows[laws.first[2 * species] : laws.first[2 * species + 1]]
    force = (load if table[0, 0] < 0 else abs(load)) / sharing
    log_rate = _along(table, force)
    # A catch bond must not tighten without end beyond what was measured.
    if force > table[-1, 0]:
        log_rate = max(log_rate, table[-1, 1])
    elif force < min(table[0, 0], 0.0):
        log_rate = max(log_rate, table[0, 1])
    return 1.0, log_rate


@small_step
def _along(table: np.ndarray, force: float) -> float:
    """Linear between the rows, and on along the first and the last segment."""
    upper = 1
    while upper < len(table) - 1 and table[upper, 0] < force:
        upper += 1
    slope = (table[upper, 1] - table[upper - 1, 1]) / (table[upper, 0] - table[upper - 1, 0])
    return table[upper, 1] + slope * (force - table[upper, 0])

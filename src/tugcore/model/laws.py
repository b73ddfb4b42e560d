"""One motor's velocity and unbinding rate under a load, which is positive if it opposes."""

import math
from typing import Any, NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.model.checks import each_of, finite
from tugcore.model.motor import MOTOR_PARAMETERS, Motor

# The places in a motor's row of numbers.
STALL = MOTOR_PARAMETERS.index("stall_force")
DETACH = MOTOR_PARAMETERS.index("detachment_force")
UNBIND = MOTOR_PARAMETERS.index("unbinding_rate")
BIND = MOTOR_PARAMETERS.index("binding_rate")
FORWARD = MOTOR_PARAMETERS.index("forward_velocity")
BACKWARD = MOTOR_PARAMETERS.index("backward_velocity")


class Laws(NamedTuple):
    """A motor's tables. One without rows stands for the paper's law."""

    unbinding: np.ndarray  # force, log rate
    velocity: np.ndarray  # force, velocity


def laws_of(motor: Motor) -> Laws:
    rates = [(force, math.log(rate)) for force, rate in motor.unbinding_table or ()]
    return Laws(
        unbinding=np.array(rates, float).reshape(-1, 2),
        velocity=np.array(motor.velocity_table or (), float).reshape(-1, 2),
    )


def under_load(motor: Motor, force: Any) -> np.ndarray:
    """The velocities and the unbinding rates, each in the shape of `force`."""
    forces = each_of(finite, "force", force)
    row = np.array([getattr(motor, name) or 1.0 for name in MOTOR_PARAMETERS])
    return _under_loads(row, laws_of(motor), forces.ravel()).reshape(2, *forces.shape)


@kernel
def _under_loads(motor: np.ndarray, law: Laws, loads: np.ndarray) -> np.ndarray:
    found = np.empty((2, len(loads)))
    for place, load in enumerate(loads):
        prefactor, exponent = unbinding_at(motor, law.unbinding, load, 1)
        found[0, place] = velocity_at(motor, law.velocity, load)
        found[1, place] = prefactor * np.exp(exponent)
    return found


@small_step
def velocity_at(motor: np.ndarray, table: np.ndarray, load: float) -> float:
    if len(table):
        return _along(table, max(load, min(table[0, 0], 0.0)))
    spare = 1 - (load if load > 0 else 0.0) / motor[STALL]  # assistance does not speed it up
    return spare * motor[FORWARD + (spare < 0)]  # or BACKWARD, without a branch


@small_step
def unbinding_at(
    motor: np.ndarray, table: np.ndarray, load: float, sharing: int
) -> tuple[float, float]:
    """The rate of each of the motors `sharing` a load, as a prefactor and an exponent."""
    if len(table) == 0:
        return motor[UNBIND], abs(load) / (sharing * motor[DETACH])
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

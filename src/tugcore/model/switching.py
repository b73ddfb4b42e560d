"""The states of one motor, and its switches between those in which it is unbound.

Only a free motor binds, and one that lets go is free. The solvers and the simulators all read the
two tables here, so a further state needs no more code.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError


class Switch(NamedTuple):
    rate: str  # the motor's parameter, in 1/s
    source: str
    destination: str


MOTOR_STATES = ("free", "bound", "off")
SWITCHES = (
    Switch("inactivation_rate", source="free", destination="off"),
    Switch("activation_rate", source="off", destination="free"),
)
FREE = MOTOR_STATES.index("free")
BOUND = MOTOR_STATES.index("bound")
SWITCHING_PARAMETERS = tuple(switch.rate for switch in SWITCHES)


def switches_in_use(rates: Sequence[float]) -> tuple[Switch, ...]:
    """Those that a free motor can come to make. There is a rate for each of SWITCHES."""
    possible = [switch for switch, rate in zip(SWITCHES, rates, strict=True) if rate > 0]
    reached = _reached_from("free", possible)
    return tuple(switch for switch in possible if switch.source in reached)


def switches_of(motor: object) -> dict[Switch, float]:
    """Those in use, with their rates in 1/s. A tether has none."""
    rates = [getattr(motor, name, 0.0) for name in SWITCHING_PARAMETERS]
    if not any(rates):
        return {}
    return {switch: getattr(motor, switch.rate) for switch in switches_in_use(rates)}


def check_switching(motor: object) -> None:
    """Refuse a state from which a motor never returns."""
    in_use = list(switches_of(motor))
    for switch in in_use:
        if "free" not in _reached_from(switch.destination, in_use):
            way_out = next(each.rate for each in SWITCHES if each.source == switch.destination)
            if not getattr(motor, way_out):
                raise InputError(
                    f"with an {switch.rate} but no {way_out}, the motor switches "
                    f"{switch.destination} and never on again; give {way_out} too, or lower the "
                    "number of motors instead"
                )


def shares_in_solution(motor: object) -> np.ndarray:
    """The share of each of MOTOR_STATES among motors that are far from any filament."""
    rates = np.zeros((len(MOTOR_STATES),) * 2)
    for switch, rate in switches_of(motor).items():
        rates[MOTOR_STATES.index(switch.source), MOTOR_STATES.index(switch.destination)] = rate
    weights = np.zeros(len(MOTOR_STATES))
    weights[FREE] = 1.0
    idle = [state for state in np.flatnonzero(rates.any(axis=1)) if state != FREE]
    if idle:  # each gains as much as it loses
        leaving = np.diag(rates[idle].sum(axis=1)) - rates[np.ix_(idle, idle)]
        weights[idle] = np.linalg.solve(leaving.T, rates[FREE, idle])
    return weights / weights.sum()


def switching_time(motor: object) -> float:
    """About the seconds for which a motor remembers that it was off; 0 if it never is."""
    return sum(1 / rate for switch, rate in switches_of(motor).items() if switch.source != "free")


def _reached_from(state: str, switches: Sequence[Switch]) -> set[str]:
    reached = {state}
    for _ in switches:
        reached |= {switch.destination for switch in switches if switch.source in reached}
    return reached

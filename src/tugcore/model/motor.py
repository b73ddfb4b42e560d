"""A single motor (Müller, Klumpp and Lipowsky 2008, SI, "Model for a single motor")."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import pairwise
from typing import Any

from tugcore.errors import InputError
from tugcore.model.checks import finite, in_our_unit, not_negative, positive
from tugcore.model.switching import SWITCHING_PARAMETERS, check_switching
from tugcore.model.usual import warn_if_unusual

PAPER_PARAMETERS = (
    "stall_force",
    "detachment_force",
    "unbinding_rate",
    "binding_rate",
    "forward_velocity",
    "backward_velocity",
)
# All that the laws in laws.py may use. Any besides the paper's need a default.
MOTOR_PARAMETERS = (*PAPER_PARAMETERS,)
SPRING_PARAMETERS = ("stiffness", "rest_length", "step_size")
ALL_OF_A_MOTOR = (*MOTOR_PARAMETERS, *SPRING_PARAMETERS, *SWITCHING_PARAMETERS)
MAY_BE_ZERO = ("rest_length", *SWITCHING_PARAMETERS)
# Each measured law, and the parameters that it replaces.
TABLES = {
    "unbinding_table": ("detachment_force", "unbinding_rate"),
    "velocity_table": ("stall_force", "forward_velocity", "backward_velocity"),
}

ForceTable = tuple[tuple[float, float], ...]


@dataclass(frozen=True, kw_only=True)
class Motor:
    """One motor species. A value may also be text with a unit, such as "72 nm/s".

    Attributes:
        stall_force: F_s in pN, the load at which the motor stops.
        detachment_force: F_d in pN, the load that multiplies the unbinding rate by e.
        unbinding_rate: ε₀ in 1/s, without load.
        binding_rate: π₀ in 1/s.
        forward_velocity: v_F in µm/s, without load.
        backward_velocity: v_B in µm/s, at twice the stall force.
        unbinding_table: measured (force in pN, rate in 1/s) pairs. They replace ε₀·exp(|F|/F_d),
            so `detachment_force` and `unbinding_rate` become None.
        velocity_table: measured (force in pN, velocity in µm/s) pairs that never rise and reach
            zero. F_s, v_F and v_B are then read off it. In both tables a negative force assists;
            the manual's page on the model says how they are continued.
        stiffness: of its spring, in pN/µm. Only elastic load sharing uses this and the next two.
        rest_length: the µm within which that spring is slack.
        step_size: in µm.
        inactivation_rate, activation_rate: in 1/s, at which an unbound motor switches off, and on
            again. It cannot bind while it is off. The paper's motors never are.

    Example:
        >>> dynein = Motor(
        ...     stall_force=1.1,
        ...     detachment_force=0.75,
        ...     unbinding_rate=0.27,
        ...     binding_rate=1.6,
        ...     forward_velocity=0.65,
        ...     backward_velocity=0.072,
        ... )
        >>> dynein.stall_force
        1.1
    """

    stall_force: float = math.nan
    detachment_force: float | None = None
    unbinding_rate: float | None = None
    binding_rate: float
    forward_velocity: float = math.nan
    backward_velocity: float = math.nan
    unbinding_table: Sequence[Sequence[float]] | None = None
    velocity_table: Sequence[Sequence[float]] | None = None
    stiffness: float = 320.0
    rest_length: float = 0.08
    step_size: float = 0.008
    inactivation_rate: float = 0.0
    activation_rate: float = 0.0

    def __post_init__(self) -> None:
        known: dict[str, object] = {}
        if self.unbinding_table is not None:
            known |= dict.fromkeys(TABLES["unbinding_table"])
            known["unbinding_table"] = _checked_table("unbinding_table", self.unbinding_table)
        if self.velocity_table is not None:
            table = _checked_table("velocity_table", self.velocity_table)
            known["velocity_table"] = table
            known |= _read_off(table)
        for name in ALL_OF_A_MOTOR:
            if name not in known:
                known[name] = checked_parameter(name, getattr(self, name))
        for name, value in known.items():
            object.__setattr__(self, name, value)
            warn_if_unusual(name, value)
        check_switching(self)
        if self.velocity_table is None and self.backward_velocity > self.forward_velocity:
            raise InputError(
                f"backward_velocity ({self.backward_velocity:g} µm/s) is above forward_velocity "
                f"({self.forward_velocity:g} µm/s); lower it, or check that it is not in nm/s"
            )

    @staticmethod
    def named(name: str) -> "Motor":
        """A motor of the default config.

        Args:
            name: such as "kinesin", "dynein" or "droplet_kinesin".

        Returns:
            That motor.

        Example:
            >>> Motor.named("kinesin").stall_force
            6.0
        """
        return default_project().motor(str(name))

    def velocity(self, force: Any) -> Any:
        """Its velocity under a load.

        Args:
            force: in pN, a number or an array. A positive one opposes the motor.

        Returns:
            The velocity in µm/s along the motor's own direction, in the shape of `force`.

        Example:
            >>> kinesin.velocity([0, 3, 6]).tolist()
            [1.0, 0.5, 0.0]
        """
        from tugcore.model.laws import under_load  # slow to import

        return under_load(self, force)[0]

    def unbinding(self, force: Any) -> Any:
        """Its unbinding rate under a load.

        Args:
            force: in pN, a number or an array. A positive one opposes the motor.

        Returns:
            The rate in 1/s, in the shape of `force`.

        Example:
            >>> print(f"{kinesin.unbinding(3):.3f}")
            2.718
        """
        from tugcore.model.laws import under_load  # slow to import

        return under_load(self, force)[1]


def checked_parameter(name: str, value: object) -> float:
    check = not_negative if name in MAY_BE_ZERO else positive
    return check(name, in_our_unit(name, value))


def default_project() -> Any:
    """Imported by name, so that no cached result depends on the config's code."""
    return import_module("tugcore.config.defaults").default_project()


def _checked_table(name: str, rows: Iterable[Sequence[float]]) -> ForceTable:
    """The rows in order of force."""
    kind = "rate" if name == "unbinding_table" else "velocity"
    check = positive if kind == "rate" else finite
    try:
        pairs = [(force, value) for force, value in rows]
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of (force, {kind}) pairs") from None
    table = sorted(
        (finite(f"a force in {name}", force), check(f"a {kind} in {name}", value))
        for force, value in pairs
    )
    if len(table) < 2:
        raise InputError(f"{name} needs at least two rows")
    for (force, _), (following, _) in pairwise(table):
        if force == following:
            raise InputError(f"{name} gives {force:g} pN twice; keep one {kind} a force")
    return tuple(table)


def _read_off(table: ForceTable) -> dict[str, float]:
    """The stall force, and the velocities without load and at twice that force."""
    for (force, velocity), (next_force, next_velocity) in pairwise(table):
        if next_velocity > velocity:
            mend = "smooth it, and give opposing loads as positive"
            raise InputError(f"velocity_table rises from {force:g} to {next_force:g} pN; {mend}")
    velocities = [velocity for _, velocity in table]
    if velocities[-1] > 0:
        raise InputError("velocity_table never reaches zero; add a row at or past the stall force")
    if velocities[0] <= 0 or _velocity_at(table, load=0) <= 0:
        raise InputError(
            "velocity_table must start above zero; give either team's own speeds as positive"
        )
    stopped = next(row for row, velocity in enumerate(velocities) if velocity <= 0)
    force, velocity = table[stopped - 1]
    next_force, next_velocity = table[stopped]
    stall = next_force + (next_force - force) * next_velocity / (velocity - next_velocity)
    return {
        "stall_force": stall,
        "forward_velocity": _velocity_at(table, load=0),
        "backward_velocity": 0.0 - _velocity_at(table, load=2 * stall),
    }


def _velocity_at(table: ForceTable, load: float) -> float:
    """Linear between the rows, and on along the first and the last segment."""
    upper = 1
    while upper < len(table) - 1 and table[upper][0] < load:
        upper += 1
    force, velocity = table[upper - 1]
    next_force, next_velocity = table[upper]
    return velocity + (next_velocity - velocity) * (load - force) / (next_force - force)

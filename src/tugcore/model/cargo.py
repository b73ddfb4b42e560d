"""A cargo with two teams of motors, and the names by which its parameters are changed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.model.checks import finite, instance, not_negative, positive, share, whole
from tugcore.model.motor import MOTOR_PARAMETERS, SPRING_PARAMETERS, TABLES, Motor

MAX_MOTORS = 100
TEAMS = ("plus", "minus")
CARGO_SETTINGS = ("n_plus", "n_minus", "external_force", "drag", "coordination")
SPRINGS = tuple(f"{team}.{name}" for team in TEAMS for name in SPRING_PARAMETERS)
# Compiled code takes a cargo as one row of numbers, in this order.
PARAMETERS = (
    *(f"{team}.{name}" for team in TEAMS for name in MOTOR_PARAMETERS),
    *CARGO_SETTINGS,
    *SPRINGS,
)
TIED = {
    f"both.{name}": (f"plus.{name}", f"minus.{name}")
    for name in (*MOTOR_PARAMETERS, *SPRING_PARAMETERS)
} | {"n_both": ("n_plus", "n_minus")}
# What else a change may name, with what it sets.
_NOT_NUMBERS = {
    "load_sharing": ("load_sharing",),
    **{f"{team}.{table}": (f"{team}.{table}",) for team in TEAMS for table in TABLES},
    **{f"both.{table}": (f"plus.{table}", f"minus.{table}") for table in TABLES},
}


class Step(NamedTuple):
    """A change to a cargo, in a form that can be stored and applied later to a fitted one."""

    changes: dict[str, Any]
    keep_backward_slope: bool = True


ONE_SPECIES = "a team has one species of motor; give one, and their number as n_plus or n_minus"
# The paper's f and K, as axes of a sweep: each with the parameter that it sets, over another.
RATIOS = {
    f"{owner}.{ratio}": pair
    for ratio, pair in {
        "force_ratio": ("stall_force", "detachment_force"),
        "desorption_constant": ("unbinding_rate", "binding_rate"),
    }.items()
    for owner in (*TEAMS, "both")
}


@dataclass(frozen=True)
class Cargo:
    """Two teams of motors on one cargo. One team may be empty.

    Attributes:
        plus, minus: the motor of each team, or the name of one in the default config, such as
            "kinesin", "dynein" or "droplet_kinesin".
        n_plus, n_minus: N₊ and N₋, the motors attached to the cargo, up to 100 each.
        external_force: F_ext in pN; positive points to the minus end.
        drag: the viscous drag coefficient, in pN·s/µm.
        load_sharing: "equal", as in the paper, or "elastic": through springs, in steps.
        coordination: from 0 to 1, the share by which a team's binding rate falls while an opposing
            motor is bound. The paper has 0. At 1, the teams are never bound together.

    Example:
        >>> Cargo(plus=kinesin, minus=kinesin, n_plus=4, n_minus=2).n_minus
        2
        >>> Cargo("kinesin", "dynein", 1, 5).minus.stall_force
        1.1
    """

    plus: Motor
    minus: Motor
    n_plus: int
    n_minus: int
    external_force: float = 0.0
    drag: float = 0.0
    load_sharing: str = "equal"
    coordination: float = 0.0

    def __post_init__(self) -> None:
        for team in TEAMS:
            object.__setattr__(self, team, _as_motor(team, getattr(self, team)))
            count = whole(f"n_{team}", getattr(self, f"n_{team}"), 0, MAX_MOTORS)
            object.__setattr__(self, f"n_{team}", count)
        if self.n_plus + self.n_minus == 0:
            raise InputError("n_plus and n_minus are both 0; give the cargo at least one motor")
        object.__setattr__(self, "external_force", finite("external_force", self.external_force))
        object.__setattr__(self, "drag", not_negative("drag", self.drag))
        object.__setattr__(self, "coordination", share("coordination", self.coordination))
        if str(self.load_sharing) not in ("equal", "elastic"):
            raise InputError(
                f"load_sharing must be 'equal' or 'elastic', not {self.load_sharing!r}"
            )
        if self.is_elastic and self.drag:
            raise InputError("elastic load sharing has no drag; set drag to 0, or share equally")

    @property
    def is_elastic(self) -> bool:
        """Whether its motors share their load through springs."""
        return self.load_sharing == "elastic"

    def changed(self, changes: Mapping[str, Any], *, keep_backward_slope: bool = True) -> "Cargo":
        """A copy with some parameters changed.

        Args:
            changes: new values in pN, s, µm and µm/s, by names such as "minus.stall_force" and
                "n_plus". "both.<parameter>" and "n_both" change both teams.
            keep_backward_slope: as in the paper, a new stall force keeps v_B/F_s, unless a
                backward velocity is given with it.

        Returns:
            The new cargo.

        Example:
            >>> small_cargo.changed({"minus.stall_force": 3}).minus.backward_velocity
            0.003
        """
        instance("changes", changes, Mapping, 'a dict such as {"n_plus": 5}')
        fields: dict[str, Any] = {}
        teams: dict[str, dict[str, Any]] = {team: {} for team in TEAMS}
        for name, value in changes.items():
            for member in _NOT_NUMBERS.get(name) or members(name):
                team, _, parameter = member.rpartition(".")
                changed = teams[team] if team else fields
                changed[parameter] = value
        for team, motor_changes in teams.items():
            if motor_changes:
                fields[team] = change_motor(getattr(self, team), motor_changes, keep_backward_slope)
        return replace(self, **fields)


def check_cargo(cargo: object) -> None:
    instance("cargo", cargo, Cargo, "a Cargo")


def apply_steps(cargo: Cargo, steps: list[Step]) -> Cargo:
    for changes, keep_slope in steps:
        cargo = cargo.changed(changes, keep_backward_slope=keep_slope)
    return cargo


def members(name: str) -> tuple[str, ...]:
    """The one or two entries of PARAMETERS that a name stands for."""
    if name in PARAMETERS:
        return (name,)
    if name in TIED:
        return TIED[name]
    raise InputError(f"unknown parameter {name!r}; {suggest(name, [*PARAMETERS, *TIED])}")


def parameter_of(cargo: Cargo, name: str) -> float:
    """The value of a parameter; of the plus team, if the name ties both."""
    values = []
    for member in members(name):
        team, _, parameter = member.rpartition(".")
        owner = getattr(cargo, team) if team else cargo
        for table, replaced in TABLES.items():
            if parameter in replaced and getattr(owner, table):
                raise replaced_by(table, name)
        if member in SPRINGS and not cargo.is_elastic:
            raise InputError(
                f"{name} has no effect under equal sharing; set load_sharing to elastic"
            )
        values.append(getattr(owner, parameter))
    if name == "drag" and cargo.is_elastic:
        raise InputError("elastic load sharing has no drag; leave it out, or share equally")
    return float(values[0])


def change_motor(motor: Motor, changes: Mapping[str, Any], keep_backward_slope: bool) -> Motor:
    changes = dict(changes)
    for table, replaced in TABLES.items():
        has_table = changes.get(table, getattr(motor, table)) is not None
        for name in replaced:
            if has_table and changes.get(name) is not None:
                raise replaced_by(table, name)
    if keep_backward_slope and changes.get("stall_force") is not None:
        ratio = positive("stall_force", changes["stall_force"]) / motor.stall_force
        changes.setdefault("backward_velocity", motor.backward_velocity * ratio)
    return replace(motor, **changes)


def replaced_by(table: str, name: str) -> InputError:
    return InputError(f"{name} has no effect on a motor with its own {table}; edit the table")


def cargo_from_dict(fields: Mapping[str, Any]) -> Cargo:
    motors: dict[str, Any] = {team: Motor(**fields[team]) for team in TEAMS}
    return Cargo(**{**fields, **motors})


def _as_motor(team: str, given: object) -> Motor:
    if isinstance(given, str):
        # Imported by name, so that no cached result depends on the config's code.
        given = import_module("tugcore.config.named_motors").named_motor(given)
    if isinstance(given, list | tuple):
        raise InputError(f"{team}: {ONE_SPECIES}")
    if not isinstance(given, Motor):
        raise InputError(f"{team} must be a Motor or its name; for an empty team set n_{team} to 0")
    return given

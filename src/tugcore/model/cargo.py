"""A cargo with two teams of motors, and the names by which its parameters are changed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.model.checks import finite, in_our_unit, instance, not_negative, positive, share, whole
from tugcore.model.motor import MOTOR_PARAMETERS, SPRING_PARAMETERS, TABLES, Motor, default_project
from tugcore.reports import Report, Reporting
from tugcore.units import unit_of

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


_LEFT_OUT: Any = None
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


@dataclass(frozen=True, repr=False)
class Cargo(Reporting):
    """Two teams of motors on one cargo. One team may be left out.

    A value may also be text with a unit, such as "2 pN".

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
        >>> Cargo("kinesin", n_plus=2).n_minus
        0
    """

    plus: Motor = _LEFT_OUT
    minus: Motor = _LEFT_OUT
    n_plus: int = _LEFT_OUT
    n_minus: int = _LEFT_OUT
    external_force: float = 0.0
    drag: float = 0.0
    load_sharing: str = "equal"
    coordination: float = 0.0

    def __post_init__(self) -> None:
        given = {team: getattr(self, team) for team in TEAMS}
        motors = {team: _as_motor(team, each) for team, each in given.items() if each is not None}
        for team in TEAMS:
            count = getattr(self, f"n_{team}")
            if count is None and team in motors:
                raise InputError(f"n_{team} is missing; add the number of {team} motors")
            count = whole(f"n_{team}", 0 if count is None else count, 0, MAX_MOTORS)
            if count and team not in motors:
                raise InputError(f"n_{team} needs a motor; add one, as in {team}='kinesin'")
            object.__setattr__(self, f"n_{team}", count)
        if self.n_plus + self.n_minus == 0:
            raise InputError("n_plus and n_minus are both 0; give the cargo at least one motor")
        for team in TEAMS:  # the other motor stands in for one that is left out
            object.__setattr__(self, team, motors.get(team) or next(iter(motors.values())))
        for name, check in (
            ("external_force", finite),
            ("drag", not_negative),
            ("coordination", share),
        ):
            object.__setattr__(self, name, check(name, in_our_unit(name, getattr(self, name))))
        if str(self.load_sharing) not in ("equal", "elastic"):
            raise InputError(
                f"load_sharing must be 'equal' or 'elastic', not {self.load_sharing!r}"
            )
        if self.is_elastic and self.drag:
            raise InputError("elastic load sharing has no drag; set drag to 0, or share equally")

    @staticmethod
    def named(name: str) -> "Cargo":
        """A cargo of the default config.

        Args:
            name: such as "wt2", the paper's lipid droplet.

        Returns:
            That cargo.

        Example:
            >>> Cargo.named("wt2").n_minus
            6
        """
        return default_project().cargo(str(name))

    @property
    def is_elastic(self) -> bool:
        """Whether its motors share their load through springs."""
        return self.load_sharing == "elastic"

    def changed(self, changes: Mapping[str, Any], *, keep_backward_slope: bool = True) -> "Cargo":
        """A copy with some parameters changed.

        Args:
            changes: new values in pN, s, µm and µm/s, by names such as "minus.stall_force" and
                "n_plus". "both.<parameter>" and "n_both" change both teams. "plus" and "minus" take
                a motor or its name. A team's "force_ratio" F_s/F_d sets its stall force, and its
                "desorption_constant" ε₀/π₀ its unbinding rate.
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
            if name in TEAMS:
                fields[name] = _as_motor(name, value)
            elif name not in RATIOS:
                for member in _NOT_NUMBERS.get(name) or members(name, others=[*TEAMS, *RATIOS]):
                    team, _, parameter = member.rpartition(".")
                    changed = teams[team] if team else fields
                    changed[parameter] = value
        for team, motor_changes in teams.items():
            if motor_changes:
                motor = fields.get(team) or getattr(self, team)
                fields[team] = change_motor(motor, motor_changes, keep_backward_slope)
        cargo = replace(self, **fields)
        by_ratios = {
            over: positive(name, in_our_unit(name, changes[name])) * parameter_of(cargo, under)
            for name in changes.keys() & RATIOS.keys()
            for over, under in parts_of_ratio(name)
        }
        return (
            cargo.changed(by_ratios, keep_backward_slope=keep_backward_slope)
            if by_ratios
            else cargo
        )

    def _report(self) -> Report:
        import pandas as pd

        columns: dict[str, dict[str, float]] = {}
        said = []
        for name, value in settings_of(self).items():
            team, _, bare = name.rpartition(".")
            if team and getattr(self, f"n_{team}"):
                columns.setdefault(team, {})[bare] = value
            elif value and not team and not name.startswith("n_"):
                said.append(f"Its {name} is {value:g} {unit_of(name)}".strip() + ".")
        for team, table in product(columns, TABLES):
            if getattr(getattr(self, team), table):
                said.append(f"The {team} motor has a measured {table}.")
        headline = (
            f"{self.n_plus} against {self.n_minus} motors, with {self.load_sharing} load sharing"
        )
        return Report(headline, said, pd.DataFrame(columns))


def settings_of(cargo: Cargo) -> dict[str, float]:
    """Each of its parameters by name; NaN where a measured law replaces it.

    Those besides the paper's are left out where they have no effect.
    """
    found = {}
    for name in PARAMETERS:
        team, _, bare = name.rpartition(".")
        value = getattr(getattr(cargo, team) if team else cargo, bare)
        if (value or name != "coordination") and (cargo.is_elastic or name not in SPRINGS):
            found[name] = math.nan if value is None else float(value)
    return found


def parts_of_ratio(ratio: str) -> list[tuple[str, str]]:
    """For each team that it is of, the numerator and the denominator."""
    owner = ratio.partition(".")[0]
    over, under = RATIOS[ratio]
    return [(f"{team}.{over}", f"{team}.{under}") for team in TEAMS if owner in (team, "both")]


def check_cargo(cargo: object) -> None:
    instance("cargo", cargo, Cargo, "a Cargo")


def apply_steps(cargo: Cargo, steps: list[Step]) -> Cargo:
    for changes, keep_slope in steps:
        cargo = cargo.changed(changes, keep_backward_slope=keep_slope)
    return cargo


def members(name: str, others: Sequence[str] = ()) -> tuple[str, ...]:
    """The entries of PARAMETERS that a name stands for. A refusal may suggest `others`."""
    if name in PARAMETERS:
        return (name,)
    if name in TIED:
        return TIED[name]
    raise InputError(f"unknown parameter {name!r}; {suggest(name, [*PARAMETERS, *TIED, *others])}")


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
        ratio = (
            positive("stall_force", in_our_unit("stall_force", changes["stall_force"]))
            / motor.stall_force
        )
        changes.setdefault("backward_velocity", motor.backward_velocity * ratio)
    return replace(motor, **changes)


def replaced_by(table: str, name: str) -> InputError:
    return InputError(f"{name} has no effect on a motor with its own {table}; edit the table")


def cargo_from_dict(fields: Mapping[str, Any]) -> Cargo:
    motors: dict[str, Any] = {team: Motor(**fields[team]) for team in TEAMS}
    return Cargo(**{**fields, **motors})


def _as_motor(team: str, given: object) -> Motor:
    if isinstance(given, str):
        given = Motor.named(given)
    if isinstance(given, list | tuple):
        raise InputError(f"{team}: {ONE_SPECIES}")
    if not isinstance(given, Motor):
        raise InputError(f"{team} must be a Motor or its name")
    return given

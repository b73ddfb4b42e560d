"""A cargo with its species of motors, and the names by which its parameters are changed."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.model.checks import finite, in_our_unit, instance, not_negative, positive, share, whole
from tugcore.model.motor import (
    ALL_OF_A_MOTOR,
    MOTOR_PARAMETERS,
    SPRING_PARAMETERS,
    TABLES,
    Motor,
    default_project,
)
from tugcore.model.species import (
    MAX_MOTORS,
    SIGNS,
    Species,
    change_motor,
    motor_or_tether,
    parameters_of,
    replaced_by,
    with_species,
)
from tugcore.model.switching import SWITCHING_PARAMETERS, switches_of
from tugcore.reports import Report, Reporting
from tugcore.units import unit_of

TEAMS = tuple(SIGNS)  # each is also the name of one of its species
CARGO_SETTINGS = ("n_plus", "n_minus", "external_force", "drag", "coordination")
# Those of every cargo. Each of its `others` adds its own.
PARAMETERS = (
    *(f"{team}.{name}" for team in TEAMS for name in MOTOR_PARAMETERS),
    *CARGO_SETTINGS,
    *(f"{team}.{name}" for team in TEAMS for name in SPRING_PARAMETERS),
    *(f"{team}.{name}" for team in TEAMS for name in SWITCHING_PARAMETERS),
)
TIED = (*(f"both.{name}" for name in ALL_OF_A_MOTOR), "n_both")
# The paper's f and K, as axes of a sweep: each with the parameter that it sets, over another.
RATIOS = {
    "force_ratio": ("stall_force", "detachment_force"),
    "desorption_constant": ("unbinding_rate", "binding_rate"),
}
ONE_MOTOR = "takes one motor; give any further species under others, with a direction and a number"
_LEFT_OUT: Any = None


class Step(NamedTuple):
    """A change to a cargo, in a form that can be stored and applied later to a fitted one."""

    changes: dict[str, Any]
    keep_backward_slope: bool = True


@dataclass(frozen=True, repr=False)
class Cargo(Reporting):
    """Motors on one cargo: the species `plus` and `minus`, and any `others`. Any may be left out.

    A value may also be text with a unit, such as "2 pN".

    Attributes:
        plus, minus: the motor of each, or the name of one in the default config, such as
            "kinesin", "dynein" or "droplet_kinesin".
        n_plus, n_minus: how many of each the cargo has, up to 100.
        external_force: F_ext in pN; positive points to the minus end.
        drag: the viscous drag coefficient, in pN·s/µm.
        load_sharing: "equal", as in the paper, or "elastic": through springs, in steps.
        coordination: from 0 to 1, the share by which a team's binding rate falls while an opposing
            motor is bound. The paper has 0. At 1, the teams are never bound together.
        others: each further `Species` by its name. All motors of one direction are a team.

    Example:
        >>> Cargo(plus=kinesin, minus=kinesin, n_plus=4, n_minus=2).n_minus
        2
        >>> Cargo("kinesin", "dynein", 1, 5).minus.stall_force
        1.1
        >>> Cargo("kinesin", n_plus=2).n_minus
        0
        >>> slow = Species("gicking_kinesin2", direction="plus", number=2)
        >>> Cargo("kinesin", "dynein", 1, 5, others={"kin2": slow}).team_sizes
        (3, 5)
    """

    plus: Motor = _LEFT_OUT
    minus: Motor = _LEFT_OUT
    n_plus: int = _LEFT_OUT
    n_minus: int = _LEFT_OUT
    external_force: float = 0.0
    drag: float = 0.0
    load_sharing: str = "equal"
    coordination: float = 0.0
    others: Mapping[str, Species] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "others", with_species({}, self.others))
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
        if self.n_plus + self.n_minus + sum(each.number for each in self.others.values()) == 0:
            raise InputError("n_plus and n_minus are both 0; give the cargo at least one motor")
        walking = [*motors.values(), *(each.motor for each in self.others.values() if each.sign)]
        if not walking:
            raise InputError("tethers alone never move a cargo; give it a motor too")
        for team in TEAMS:  # another motor stands in for one that is left out
            object.__setattr__(self, team, motors.get(team) or walking[0])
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

    def __hash__(self) -> int:
        settings = (self.external_force, self.drag, self.load_sharing, self.coordination)
        return hash((*self.species.items(), *settings))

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

    @cached_property
    def species(self) -> dict[str, Species]:
        """All of them by name: plus, minus, and then the others."""
        own = {
            team: Species(getattr(self, team), team, getattr(self, f"n_{team}")) for team in TEAMS
        }
        return {**own, **self.others}

    @property
    def team_sizes(self) -> tuple[int, int]:
        """N₊ and N₋: all its motors of each direction."""
        plus, minus = (
            sum(each.number for each in self.species.values() if each.direction == team)
            for team in TEAMS
        )
        return plus, minus

    def changed(self, changes: Mapping[str, Any], *, keep_backward_slope: bool = True) -> "Cargo":
        """A copy with some parameters changed.

        Args:
            changes: new values in pN, s, µm and µm/s, by names such as "minus.stall_force",
                "n_plus", "kin2.stall_force" and "n_kin2". "both.<parameter>" and "n_both" change
                the species plus and minus. A species' own name takes a motor or its name. Its
                "force_ratio" F_s/F_d sets its stall force, and its "desorption_constant" ε₀/π₀ its
                unbinding rate. "others" adds species by name, or with None takes them away.
            keep_backward_slope: as in the paper, a new stall force keeps v_B/F_s, unless a
                backward velocity is given with it.

        Returns:
            The new cargo.

        Example:
            >>> small_cargo.changed({"minus.stall_force": 3}).minus.backward_velocity
            0.003
        """
        instance("changes", changes, Mapping, 'a dict such as {"n_plus": 5}')
        plain = {str(name): value for name, value in changes.items()}
        others = with_species(self.others, plain.pop("others", {}))
        ratios = {name: plain.pop(name) for name in list(plain) if is_ratio(name)}
        motors = {"plus": self.plus, "minus": self.minus} | {n: s.motor for n, s in others.items()}
        for name in motors.keys() & plain.keys():
            given = plain.pop(name)
            motors[name] = _as_motor(name, given) if name in TEAMS else motor_or_tether(given)

        fields: dict[str, Any] = {}
        numbers = {f"n_{name}": each.number for name, each in others.items()}
        of_motors: dict[str, dict[str, Any]] = defaultdict(dict)
        for name, value in plain.items():
            for member in members(name):
                owner, _, bare = member.rpartition(".")
                if member in (*CARGO_SETTINGS, "load_sharing"):
                    fields[member] = value
                elif member in numbers:
                    numbers[member] = whole(member, value, 0, MAX_MOTORS)
                elif owner in motors and bare in (*parameters_of(motors[owner]), *TABLES):
                    of_motors[owner][bare] = value
                else:
                    raise unknown_parameter(self, name, [*motors, *ratio_names(self)])
        for name, own in of_motors.items():
            motors[name] = change_motor(motors[name], own, keep_backward_slope)
        for name, each in others.items():
            others[name] = Species(motors.pop(name), each.direction, numbers[f"n_{name}"])
        fields |= motors
        cargo = replace(self, **fields, others=others)
        by_ratios = {
            over: positive(name, in_our_unit(name, ratio)) * parameter_of(cargo, under)
            for name, ratio in ratios.items()
            for over, under in parts_of_ratio(name)
        }
        if not by_ratios:
            return cargo
        return cargo.changed(by_ratios, keep_backward_slope=keep_backward_slope)

    def _report(self) -> Report:
        import pandas as pd

        columns: dict[str, dict[str, float]] = {}
        said = []
        for name, value in settings_of(self).items():
            owner, _, bare = name.rpartition(".")
            if owner and self.species[owner].number:
                columns.setdefault(owner, {})[bare] = value
            elif value and not owner and not name.startswith("n_"):
                said.append(f"Its {name} is {value:g} {unit_of(name)}".strip() + ".")
        for owner, table in product(columns, TABLES):
            if getattr(self.species[owner].motor, table, None):
                said.append(f"The {owner} motor has a measured {table}.")
        for name, each in self.others.items():
            kind = f"{each.direction} motor" if each.direction else "tether"
            said.append(f"It has {each.number} of the {kind} {name}.")
        headline = f"{teams_in_words(self)}, with {self.load_sharing} load sharing"
        return Report(headline, said, pd.DataFrame(columns))


def species_on(cargo: Cargo) -> dict[str, Species]:
    """Those of which it has at least one."""
    return {name: each for name, each in cargo.species.items() if each.number}


def numbers_of(cargo: Cargo) -> dict[str, int]:
    """n_plus, n_minus, and the like for each other species."""
    return {f"n_{name}": each.number for name, each in cargo.species.items()}


def switches(cargo: Cargo) -> bool:
    """Whether any of its motors ever switches off."""
    return any(switches_of(each.motor) for each in species_on(cargo).values())


def is_mixed(cargo: Cargo) -> bool:
    """Whether n₊ and n₋ do not tell its whole state, as they do in the paper."""
    return switches(cargo) or any(each.number for each in cargo.others.values())


def teams_in_words(cargo: Cargo) -> str:
    """Such as "2 + 2 against 6 motors and 1 tether"."""
    present = species_on(cargo).values()
    plus, minus = (
        " + ".join(str(each.number) for each in present if each.direction == team) or "0"
        for team in TEAMS
    )
    tethers = sum(each.number for each in present if not each.direction)
    held = f" and {tethers} tether{'s' * (tethers > 1)}" if tethers else ""
    return f"{plus} against {minus} motors{held}"


def parameter_names(cargo: Cargo) -> list[str]:
    """Of all its numbers."""
    names = list(PARAMETERS)
    for name, each in cargo.others.items():
        names += [f"n_{name}", *(f"{name}.{bare}" for bare in parameters_of(each.motor))]
    return names


def ratio_names(cargo: Cargo) -> list[str]:
    names = {*parameter_names(cargo), *TIED}
    pairs = product((*cargo.species, "both"), RATIOS.items())
    return [f"{owner}.{ratio}" for owner, (ratio, pair) in pairs if f"{owner}.{pair[0]}" in names]


def stored_value(cargo: Cargo, name: str) -> float:
    """Of one of its `parameter_names`; NaN where a measured law replaces it."""
    owner, _, bare = name.rpartition(".")
    if owner:
        value = getattr(cargo.species[owner].motor, bare)
        return math.nan if value is None else float(value)
    return float(cargo.species[name[2:]].number if name.startswith("n_") else getattr(cargo, name))


def settings_of(cargo: Cargo) -> dict[str, float]:
    """Each of its parameters by name; NaN where a measured law replaces it.

    Those besides the paper's are left out where they have no effect.
    """
    found = {}
    for name in parameter_names(cargo):
        owner, _, bare = name.rpartition(".")
        if bare in SWITCHING_PARAMETERS:
            is_in_use = any(each.rate == bare for each in switches_of(cargo.species[owner].motor))
        elif bare in SPRING_PARAMETERS:
            is_in_use = cargo.is_elastic
        else:
            is_in_use = name != "coordination" or cargo.coordination > 0
        if is_in_use:
            found[name] = stored_value(cargo, name)
    return found


def is_ratio(name: str) -> bool:
    return name.partition(".")[2] in RATIOS


def is_of_springs(name: str) -> bool:
    return name.partition(".")[2] in SPRING_PARAMETERS


def parts_of_ratio(ratio: str) -> list[tuple[str, str]]:
    """For each species that it is of, the numerator and the denominator."""
    owner, _, bare = ratio.partition(".")
    over, under = (members(f"{owner}.{part}") for part in RATIOS[bare])
    return list(zip(over, under, strict=True))


def check_cargo(cargo: object) -> None:
    instance("cargo", cargo, Cargo, "a Cargo")


def apply_steps(cargo: Cargo, steps: list[Step]) -> Cargo:
    for changes, keep_slope in steps:
        cargo = cargo.changed(changes, keep_backward_slope=keep_slope)
    return cargo


def members(name: str) -> tuple[str, ...]:
    """The parameters that a name stands for: itself, or one each of plus and minus."""
    if name == "n_both":
        return ("n_plus", "n_minus")
    owner, _, bare = name.partition(".")
    return tuple(f"{team}.{bare}" for team in TEAMS) if owner == "both" else (name,)


def of_each_species(cargo: Cargo, bare: str, names: Collection[str]) -> list[str]:
    """What a bare parameter stands for: its own in each of these species that has such a one."""
    own = [name for name in names if bare in parameters_of(cargo.species[name].motor)]
    if bare in SWITCHING_PARAMETERS:
        own = [name for name in own if switches_of(cargo.species[name].motor)] or own
    return [f"{name}.{bare}" for name in own]


def unknown_parameter(cargo: Cargo, name: str, further: Sequence[str] = ()) -> InputError:
    """It may suggest one of the `further` names too."""
    known = [*parameter_names(cargo), *TIED, *further]
    return InputError(f"unknown parameter {name!r}; {suggest(name, known)}")


def parameter_of(cargo: Cargo, name: str) -> float:
    """The value of a parameter; of the species plus, if the name ties both."""
    if name not in TIED and name not in parameter_names(cargo):
        raise unknown_parameter(cargo, name)
    for member in members(name):
        owner, _, bare = member.rpartition(".")
        for table, replaced in TABLES.items():
            if bare in replaced and getattr(cargo.species[owner].motor, table, None):
                raise replaced_by(table, name)
    if is_of_springs(name) and not cargo.is_elastic:
        raise InputError(f"{name} has no effect under equal sharing; set load_sharing to elastic")
    if name == "drag" and cargo.is_elastic:
        raise InputError("elastic load sharing has no drag; leave it out, or share equally")
    return stored_value(cargo, members(name)[0])


def cargo_from_dict(fields: Mapping[str, Any]) -> Cargo:
    motors: dict[str, Any] = {team: Motor(**fields[team]) for team in TEAMS}
    return Cargo(**{**fields, **motors})


def _as_motor(team: str, given: object) -> Motor:
    if isinstance(given, str):
        given = Motor.named(given)
    if isinstance(given, list | tuple):
        raise InputError(f"{team} {ONE_MOTOR}")
    if not isinstance(given, Motor):
        raise InputError(f"{team} must be a Motor or its name")
    return given

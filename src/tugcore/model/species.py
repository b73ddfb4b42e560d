"""The species on a cargo: motors that walk one way, and tethers that only hold on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, TypeVar

from tugcore.errors import InputError, suggest
from tugcore.model.checks import in_our_unit, positive, whole
from tugcore.model.motor import (
    ALL_OF_A_MOTOR,
    SPRING_PARAMETERS,
    TABLES,
    Motor,
    checked_parameter,
    default_project,
)
from tugcore.model.usual import warn_if_unusual

MAX_MOTORS = 100  # of a species
SIGNS = {"plus": 1, "minus": -1}  # of each direction
TETHER_PARAMETERS = ("friction", "detachment_force", "unbinding_rate", "binding_rate")
ALL_OF_A_TETHER = (*TETHER_PARAMETERS, *SPRING_PARAMETERS)
ALL_OF_ANY = tuple(dict.fromkeys([*ALL_OF_A_MOTOR, *ALL_OF_A_TETHER]))
# Words that begin the names of other parameters, or are the whole of one.
_TAKEN = (
    *(*SIGNS, "both", "others", "cargo", "camera", "trap"),
    *("external_force", "drag", "coordination", "load_sharing", *ALL_OF_ANY),
)
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
_LEFT_OUT: Any = None


@dataclass(frozen=True, kw_only=True)
class Tether:
    """Something that binds the filament and slides along it, but does not walk.

    A value may also be text with a unit, such as "0.02 pN s/nm".

    Attributes:
        friction: in pN·s/µm. While it is bound, it bears this times the cargo's speed.
        detachment_force: in pN, the load that multiplies its unbinding rate by e.
        unbinding_rate: in 1/s, without load.
        binding_rate: in 1/s.
        stiffness, rest_length, step_size: as a `Motor` has them. Under elastic load sharing it
            slides in such steps.

    Example:
        >>> Tether(friction=20, detachment_force=1.5, unbinding_rate=0.5, binding_rate=1).friction
        20.0
    """

    friction: float
    detachment_force: float
    unbinding_rate: float
    binding_rate: float
    stiffness: float = Motor.stiffness
    rest_length: float = Motor.rest_length
    step_size: float = Motor.step_size

    def __post_init__(self) -> None:
        for name in ALL_OF_A_TETHER:
            object.__setattr__(self, name, checked_parameter(name, getattr(self, name)))
            warn_if_unusual(name, getattr(self, name))


Holder = TypeVar("Holder", bound=Motor | Tether)


@dataclass(frozen=True)
class Species:
    """So many motors of one kind on a cargo, or so many tethers.

    Attributes:
        motor: a `Motor`, the name of one in the default config, or a `Tether`.
        direction: "plus" or "minus", the end that the motor walks to. A tether has none.
        number: how many of them the cargo has, up to 100.

    Example:
        >>> Species("gicking_kinesin2", direction="plus", number=2).motor.stall_force
        6.0
    """

    motor: Motor | Tether
    direction: str | None = None
    number: int = _LEFT_OUT

    def __post_init__(self) -> None:
        object.__setattr__(self, "motor", motor_or_tether(self.motor))
        if isinstance(self.motor, Tether):
            if self.direction is not None:
                raise InputError("a tether does not walk; leave its direction out")
        elif self.direction is None:
            raise InputError("direction is missing; give the motor's, as 'plus' or 'minus'")
        elif str(self.direction) not in SIGNS:
            raise InputError(f"direction must be 'plus' or 'minus', not {self.direction!r}")
        if self.number is None:
            raise InputError("number is missing; say how many of them the cargo has")
        object.__setattr__(self, "number", whole("number", self.number, 0, MAX_MOTORS))

    @property
    def sign(self) -> int:
        """1 for a plus motor, −1 for a minus motor, and 0 for a tether."""
        return SIGNS[self.direction] if self.direction else 0


def parameters_of(motor: Motor | Tether) -> tuple[str, ...]:
    """The names of its numbers."""
    return ALL_OF_A_TETHER if isinstance(motor, Tether) else ALL_OF_A_MOTOR


def motor_or_tether(given: object) -> Motor | Tether:
    """From itself, from its name in the default config, or from its fields as they are stored."""
    if isinstance(given, str):
        given = default_project().motor_or_tether(given)
    elif isinstance(given, Mapping) and given.keys() >= set(SPRING_PARAMETERS):
        given = Tether(**given) if "friction" in given else Motor(**given)
    if not isinstance(given, Motor | Tether):
        raise InputError("motor must be a Motor, its name, or a Tether")
    return given


def check_species_name(name: object) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a species; use up to 40 letters, digits, - and _, beginning "
            "with a letter, such as kin2"
        )
    if name.lower() in _TAKEN or name.startswith("n_"):
        raise InputError(f"the name {name!r} is taken; give this species another, such as kin2")


def plain_name(name: str) -> str:
    """As a table's heading may have it, whatever the letter case and the separators."""
    return re.sub("[-_]", "", name.lower())


def with_species(others: Mapping[str, Species], changes: Any) -> dict[str, Species]:
    """In the order of their names. A change is a species, some of its fields, or None for none."""
    if not isinstance(changes, Mapping):
        raise InputError("others must give each species by its name, as in {'kin2': Species(...)}")
    merged = dict(others)
    for name, change in changes.items():
        check_species_name(name)
        if change is None:
            merged.pop(name, None)
        elif isinstance(change, Species):
            merged[name] = change
        else:
            try:
                merged[name] = _from_fields(merged.get(name), change)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    for first, second in combinations(merged, 2):
        if plain_name(first) == plain_name(second):
            raise InputError(f"the name {second!r} is taken by {first!r}; give it another")
    return dict(sorted(merged.items()))


def change_motor(motor: Holder, changes: Mapping[str, Any], keep_backward_slope: bool) -> Holder:
    changes = dict(changes)
    known = (*parameters_of(motor), *(TABLES if isinstance(motor, Motor) else ()))
    for name in changes.keys() - known:
        raise InputError(f"a {type(motor).__name__.lower()} has no {name}; {suggest(name, known)}")
    for table, replaced in TABLES.items():
        has_table = changes.get(table, getattr(motor, table, None)) is not None
        for name in replaced:
            if has_table and changes.get(name) is not None:
                raise replaced_by(table, name)
    if keep_backward_slope and isinstance(motor, Motor) and changes.get("stall_force") is not None:
        stall_force = positive("stall_force", in_our_unit("stall_force", changes["stall_force"]))
        ratio = stall_force / motor.stall_force
        changes.setdefault("backward_velocity", motor.backward_velocity * ratio)
    return replace(motor, **changes)


def replaced_by(table: str, name: str) -> InputError:
    return InputError(f"{name} has no effect on a motor with its own {table}; edit the table")


def _from_fields(before: Species | None, fields: object) -> Species:
    if not isinstance(fields, Mapping) or fields.keys() - {"motor", "direction", "number"}:
        raise InputError("must be a Species, such as Species('kinesin', 'plus', number=2)")
    if before:
        return replace(before, **fields)
    if "motor" not in fields:
        raise InputError(
            "the cargo has no such species yet; give its number, and all of its motor or tether"
        )
    return Species(**fields)

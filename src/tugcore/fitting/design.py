"""All that a fit is asked, apart from its model and its data.

Planning a workflow imports this, so it imports nothing slow.
"""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from tugcore.fitting.effort import Effort
from tugcore.fitting.parameters import MotorNumbers, Roles
from tugcore.fitting.priors import Priors
from tugcore.model.cargo import Step, members


class Use(StrEnum):
    """What data ask of a model."""

    QUANTITIES = "measurements"  # of a cargo, such as its mean run length
    TRACKS = "tracks"
    TRAP = "traces"
    MIXED_NUMBERS = "motor numbers that differ between cargos"


class Demands(NamedTuple):
    """What a design must know of one condition's data, before any of them is read."""

    uses: Sequence[Use] = (Use.QUANTITIES,)
    candidates: Mapping[str, str] = {}  # its own parameters that may change, by all of their names
    duration: float = 0  # s of tracks and traces, once they are read

    def joined(self, other: "Demands") -> "Demands":
        candidates = {**self.candidates, **other.candidates}
        return Demands([*self.uses, *other.uses], candidates, self.duration + other.duration)


class Asked(NamedTuple):
    """The arguments of a fit that concern its model's parameters, as the user gave them."""

    free: Iterable[str] = ()
    shared: Iterable[str] = ()
    which_changed: Iterable[str] = ()
    bounds: Mapping[str, Sequence[float]] | None = None
    scan: Mapping[str, Any] | None = None
    changes: Mapping[str, list[Step]] = {}
    priors: Mapping[str, Any] | None = None


class Design(NamedTuple):
    """A fit of any data.

    Attributes:
        conditions: their names.
        reference: the condition that ratios are taken to. Its motor numbers are taken as known.
        by_condition: whether results name their condition. If not, there is only one.
        paired: whether replicates of the same name are the same cell, or the same day.
        seeks_changes: whether the conclusion tries every property as the only change.
        changes: by condition, what it sets itself in the cargo, and so neither fits nor scans.
        scan: the motor numbers to try; [{}] for those of the cargo.
        priors: as the user named them.
    """

    conditions: Sequence[str]
    reference: str
    by_condition: bool
    effort: Effort
    seed: int
    paired: bool
    seeks_changes: bool
    changes: Mapping[str, list[Step]]
    roles: Roles
    scan: Sequence[MotorNumbers]
    priors: Priors

    def fixed_in(self, condition: str) -> frozenset[str]:
        """The cargo's parameters that a condition fixes, by its changes."""
        names = [name for changes, _ in self.changes[condition] for name in changes]
        return frozenset(member for name in names for member in members(name))


def design_from(fields: Mapping[str, Any]) -> Design:
    """The inverse of `as_fields`."""
    named: dict[str, Any] = {
        "roles": Roles(**fields["roles"]),
        "effort": Effort(**fields["effort"]),
    }
    return Design(**{**fields, **named})


def as_fields(design: Design) -> dict[str, Any]:
    """For JSON."""
    return design._asdict() | {"roles": design.roles._asdict(), "effort": design.effort._asdict()}

"""A single motor (Müller, Klumpp and Lipowsky 2008, SI, "Model for a single motor")."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from tugcore.errors import InputError
from tugcore.model.checks import not_negative, positive

MOTOR_PARAMETERS = (
    "stall_force",
    "detachment_force",
    "unbinding_rate",
    "binding_rate",
    "forward_velocity",
    "backward_velocity",
)
EXPONENTIAL_LAW = ("detachment_force", "unbinding_rate")


@dataclass(frozen=True, kw_only=True)
class Motor:
    """One motor species.

    Attributes:
        stall_force: F_s in pN, the load at which the motor stops.
        detachment_force: F_d in pN, the load that multiplies the unbinding rate by e.
        unbinding_rate: ε₀ in 1/s, without load.
        binding_rate: π₀ in 1/s.
        forward_velocity: v_F in µm/s, without load.
        backward_velocity: v_B in µm/s, at twice the stall force.
        unbinding_table: measured (force in pN, rate in 1/s) pairs. They replace ε₀·exp(|F|/F_d),
            so `detachment_force` and `unbinding_rate` become None. The logarithm of the rate is
            interpolated linearly. The first segment continues down to zero force. Past the last
            force, a rising last segment continues and a falling one is held at its last rate.
    """

    stall_force: float
    detachment_force: float | None = None
    unbinding_rate: float | None = None
    binding_rate: float
    forward_velocity: float
    backward_velocity: float
    unbinding_table: Sequence[Sequence[float]] | None = None

    def __post_init__(self) -> None:
        measured = self.unbinding_table is not None
        if self.unbinding_table is not None:
            object.__setattr__(self, "unbinding_table", _checked_table(self.unbinding_table))
        for name in MOTOR_PARAMETERS:
            replaced = measured and name in EXPONENTIAL_LAW
            value = None if replaced else positive(name, getattr(self, name))
            object.__setattr__(self, name, value)
        if self.backward_velocity > self.forward_velocity:
            raise InputError(
                f"backward_velocity ({self.backward_velocity:g} µm/s) is above forward_velocity "
                f"({self.forward_velocity:g} µm/s); lower it, or check that it is not in nm/s"
            )


def _checked_table(rows: Iterable[Sequence[float]]) -> tuple[tuple[float, float], ...]:
    try:
        pairs = [(force, rate) for force, rate in rows]
    except (TypeError, ValueError):
        raise InputError("unbinding_table must be a list of (force, rate) pairs") from None
    table = sorted(
        (not_negative("a force in unbinding_table", f), positive("a rate in unbinding_table", r))
        for f, r in pairs
    )
    if len(table) < 2:
        raise InputError("unbinding_table needs at least two rows")
    for (force, _), (following, _) in pairwise(table):
        if force == following:
            raise InputError(f"unbinding_table gives {force:g} pN twice; keep one rate a force")
    return tuple(table)

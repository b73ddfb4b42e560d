"""An optical trap, as an instrument. Planning a workflow imports this."""

from dataclasses import dataclass

from tugcore.errors import InputError
from tugcore.model.cargo import Cargo
from tugcore.model.checks import in_our_unit, instance, positive, relative_error
from tugcore.model.motor import Motor
from tugcore.model.states import check_states
from tugcore.model.usual import warn_if_unusual

MAX_TRAPPED_STATES = 13 * 13  # of an exact distribution, whose cost grows as their cube
# The exact means of a cargo in a trap.
TRAP_QUANTITIES = (
    "trap_mean_force",
    "trap_rms_force",
    "trap_bound_plus",
    "trap_bound_minus",
    "trap_unbound_fraction",
)


@dataclass(frozen=True)
class Trap:
    """A spring that pulls the cargo back to the trap's centre. The drag is the cargo's.

    Its force is the stiffness times the position, so it is positive when the cargo is displaced
    towards the plus end. A cargo without drag snaps back at once when its last motor lets go.

    Attributes:
        stiffness: in pN/µm, so that 0.05 pN/nm is 50.
        stiffness_error: its relative standard error, such as 0.1. A fit then takes the positions
            as right, and lets all forces scale with the stiffness.

    Example:
        >>> Trap(stiffness=50).stiffness
        50.0
    """

    stiffness: float
    stiffness_error: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "stiffness", positive("stiffness", in_our_unit("stiffness", self.stiffness))
        )
        warn_if_unusual("stiffness", self.stiffness)
        error = relative_error("stiffness_error", self.stiffness_error)
        object.__setattr__(self, "stiffness_error", error)


def check_trap(trap: object) -> None:
    instance("trap", trap, Trap, "a Trap, such as Trap(stiffness=50)")


def force_range(cargo: Cargo) -> tuple[float, float]:
    """The least and the most force in pN that its teams can hold, under equal sharing."""
    stall_forces = [
        each.sign * each.number * each.motor.stall_force
        for each in cargo.species.values()
        if isinstance(each.motor, Motor)
    ]
    if not any(stall_forces):
        raise InputError("tethers alone never pull on a trap; give the cargo a motor")
    return sum(min(f, 0.0) for f in stall_forces), sum(max(f, 0.0) for f in stall_forces)


def trap_quantities(cargo: Cargo) -> tuple[str, ...]:
    return (*TRAP_QUANTITIES, *(f"trap_bound_{name}" for name in cargo.others))


def check_trapped_states(cargo: Cargo) -> None:
    check_states(cargo, MAX_TRAPPED_STATES, "an exact distribution of forces", instead="record")

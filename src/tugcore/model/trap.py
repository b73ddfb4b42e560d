"""An optical trap, as an instrument. Planning a workflow imports this."""

from dataclasses import dataclass

from tugcore.errors import InputError
from tugcore.model.cargo import Cargo
from tugcore.model.checks import in_our_unit, instance, positive, relative_error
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
    return -cargo.n_minus * cargo.minus.stall_force, cargo.n_plus * cargo.plus.stall_force


def check_trapped_states(cargo: Cargo) -> None:
    states = (cargo.n_plus + 1) * (cargo.n_minus + 1)
    if states > MAX_TRAPPED_STATES:
        raise InputError(
            f"{cargo.n_plus} against {cargo.n_minus} motors have {states} states, past the limit "
            f"of {MAX_TRAPPED_STATES} for an exact distribution of forces; use fewer, or `record`"
        )

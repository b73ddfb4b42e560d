"""How much to simulate, and the limits on it."""

from dataclasses import dataclass

from tugcore.errors import InputError
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo, check_cargo
from tugcore.model.checks import not_negative, positive, whole

MAX_EVENTS = 1e12  # a few hours on one core
MAX_FRAMES = 1e14  # frame numbers stay exact in a double
MAX_TRAJECTORIES = 100_000
MAX_SEED = 2**32 - 1
BATCHES = 20


@dataclass(frozen=True)
class Sampling:
    """`trajectories` independent trajectories, each `duration` seconds after `burn_in` seconds."""

    duration: float
    trajectories: int = 1
    burn_in: float = 1e4

    def __post_init__(self) -> None:
        count = whole("trajectories", self.trajectories, 1, MAX_TRAJECTORIES)
        object.__setattr__(self, "trajectories", count)
        object.__setattr__(self, "duration", positive("duration", self.duration))
        object.__setattr__(self, "burn_in", not_negative("burn_in", self.burn_in))

    @property
    def total_time(self) -> float:
        return self.trajectories * (self.duration + self.burn_in)


def event_rate_bound(cargo: Cargo) -> float:
    """An upper bound on the events a second: every unbinding undoes a binding."""
    check_cargo(cargo)
    return 2 * (cargo.n_plus * cargo.plus.binding_rate + cargo.n_minus * cargo.minus.binding_rate)


def check_frames(sampling: Sampling, camera: Camera) -> None:
    if sampling.duration * camera.frame_rate < BATCHES:
        raise InputError(f"duration is under {BATCHES} frames; lengthen it or raise frame_rate")
    if (sampling.duration + sampling.burn_in) * camera.frame_rate > MAX_FRAMES:
        raise InputError(f"duration is past the limit of {MAX_FRAMES:g} frames; shorten it")

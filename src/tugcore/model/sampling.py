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
    """An upper bound on the events a second: every unbinding undoes a binding.

    Elastic motors add their steps, counted at the unloaded speed.
    """
    check_cargo(cargo)
    teams = (cargo.n_plus, cargo.plus), (cargo.n_minus, cargo.minus)
    steps = sum(n * m.forward_velocity / m.step_size for n, m in teams) if cargo.is_elastic else 0
    return 2 * sum(n * motor.binding_rate for n, motor in teams) + steps


def check_frames(sampling: Sampling, camera: Camera) -> None:
    if sampling.duration * camera.frame_rate < BATCHES:
        raise InputError(f"duration is under {BATCHES} frames; lengthen it or raise frame_rate")
    if (sampling.duration + sampling.burn_in) * camera.frame_rate > MAX_FRAMES:
        raise InputError(f"duration is past the limit of {MAX_FRAMES:g} frames; shorten it")

"""How much to simulate, and the limits on it."""

import math
from dataclasses import dataclass

from tugcore.errors import InputError
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo, check_cargo, species_on
from tugcore.model.checks import not_negative, positive, whole
from tugcore.model.motor import Motor
from tugcore.model.switching import MOTOR_STATES, shares_in_solution, switches_of, switching_time

MAX_EVENTS = 1e12  # a few hours on one core
MAX_FRAMES = 1e14  # frame numbers stay exact in a double
MAX_TRAJECTORIES = 100_000
MAX_SEED = 2**32 - 1
BATCHES = 20
MEMORIES_TO_FORGET = 8
_LONG_MEMORY = 50.0  # s; far longer than a motor stays bound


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

    Switches add to that, and so do elastic motors' steps, counted at the unloaded speed.
    """
    check_cargo(cargo)
    present = species_on(cargo).values()
    speeds = [each.motor.forward_velocity for each in present if isinstance(each.motor, Motor)]
    bindings = steps = switching = 0.0
    for each in present:
        bindings += each.number * each.motor.binding_rate
        speed = getattr(each.motor, "forward_velocity", max(speeds, default=0))  # a tether follows
        steps += each.number * speed / each.motor.step_size
        for switch, rate in switches_of(each.motor).items():
            share = shares_in_solution(each.motor)[MOTOR_STATES.index(switch.source)]
            switching += each.number * share * rate
    return 2 * bindings + switching + (steps if cargo.is_elastic else 0)


def memory_of(cargo: Cargo) -> float:
    """About the seconds for which it remembers which of its motors were off."""
    return max(switching_time(each.motor) for each in species_on(cargo).values())


def hastened(cargo: Cargo) -> tuple[Cargo, float]:
    """For a start where no steady state is solved: a cargo to simulate first, and for how many s.

    Once switching is slow, how many motors are off no longer depends on how slow it is. So any
    slower switching is sped up, in all of its rates alike.
    """
    changes = {}
    for name, each in species_on(cargo).items():
        factor = switching_time(each.motor) / _LONG_MEMORY
        for switch, rate in switches_of(each.motor).items():
            changes[f"{name}.{switch.rate}"] = rate * max(factor, 1)
    return cargo.changed(changes), MEMORIES_TO_FORGET * min(memory_of(cargo), _LONG_MEMORY)


def are_batches_too_short(cargo: Cargo, sampling: Sampling) -> bool:
    """Whether stretches of one trajectory would share their motors, and so understate errors."""
    stretches = math.ceil(BATCHES / sampling.trajectories)
    return stretches > 1 and sampling.duration / stretches < MEMORIES_TO_FORGET * memory_of(cargo)


def with_independent_batches(cargo: Cargo, sampling: Sampling, camera: Camera) -> Sampling:
    """The same time in all; in a trajectory for each batch, if they would be too short."""
    if not are_batches_too_short(cargo, sampling):
        return sampling
    duration = sampling.duration * sampling.trajectories / BATCHES
    return Sampling(max(duration, (BATCHES + 1) / camera.frame_rate), BATCHES, sampling.burn_in)


def slow_switching_warning(cargo: Cargo) -> str:
    return (
        f"motors stay off for about {memory_of(cargo):.2g} s, so the stretches of one trajectory "
        f"are alike, and the standard errors are too small; use {BATCHES} trajectories or more"
    )


def check_frames(sampling: Sampling, camera: Camera) -> None:
    if sampling.duration * camera.frame_rate < BATCHES:
        raise InputError(f"duration is under {BATCHES} frames; lengthen it or raise frame_rate")
    if (sampling.duration + sampling.burn_in) * camera.frame_rate > MAX_FRAMES:
        raise InputError(f"duration is past the limit of {MAX_FRAMES:g} frames; shorten it")

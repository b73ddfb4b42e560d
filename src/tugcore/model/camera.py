"""How an experiment sees a cargo (SI, "Numerical calculations"; defaults from there)."""

import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.model.checks import in_our_unit, instance, not_negative, positive, relative_error
from tugcore.model.usual import warn_if_unusual

OBSERVABLES = (
    "stall_force",
    "run_length",
    "pause_time_after",
    "short_run_velocity",
    "long_run_velocity",
)
_OF_RUNS = ("run_time", "run_velocity", "moving_fraction")
# What the paper measures, in the order of Table 3. All are positive.
QUANTITIES = tuple(f"{name}_{team}" for name in OBSERVABLES for team in ("plus", "minus"))
SIMULATED_QUANTITIES = (
    *(*QUANTITIES, "pause_time", "net_velocity"),
    *(f"{name}_{team}" for name in _OF_RUNS for team in ("plus", "minus")),
    *("paused_fraction", "pause_frequency", "reversal_frequency"),
)
# From landing to detachment. They need no camera, and are exact under equal sharing.
ATTACHMENT = ("attachment_time", "attachment_distance")
DETACHMENT = "detachment"  # as the value of `ends`
MAX_FRAME_RATE = 1e5
_LONGEST_EXPOSURE = 1.02  # frame intervals; a stated one may be rounded up

# Whole frames at one velocity can land exactly on a cut-off; rounding must not decide them.
_SLACK = 1e-9


def simulated_quantities(is_elastic: bool) -> tuple[str, ...]:
    """Those that are not exact for such a cargo."""
    return (*SIMULATED_QUANTITIES, *ATTACHMENT) if is_elastic else SIMULATED_QUANTITIES


class Cutoffs(NamedTuple):
    """A camera's settings in frames and µm. Every comparison with them includes equality."""

    still_step: float
    run_frames: float
    run_length: float
    pause_frames: float
    pause_length: float
    short_from: float
    short_to: float
    long_from: float
    long_to: float
    stall_frames: float


@dataclass(frozen=True, kw_only=True)
class Camera:
    """How a simulation is filmed, and cut into runs and pauses. The defaults are the paper's.

    Attributes:
        frame_rate: frames a second.
        velocity_threshold: µm/s. A faster frame is plus or minus, and any other is still.
        min_run_time: s. A stretch of plus or minus frames is a run if it lasts at least so long,
            and also has the least length.
        min_run_length: µm; that least length.
        min_pause_time: s. A stretch of still frames is a pause if it lasts longer than this, and
            also stays within the greatest length.
        max_pause_length: µm; that greatest length.
        short_run_from, short_run_to: µm; the lengths of short runs.
        long_run_from, long_run_to: µm; the lengths of long runs.
        stall_run_time: s. Stall forces are averaged over runs that last longer.

    Example:
        >>> Camera(frame_rate=100).min_run_time
        0.16
    """

    frame_rate: float = 30.0
    velocity_threshold: float = 0.05
    min_run_time: float = 0.16
    min_run_length: float = 0.03
    min_pause_time: float = 0.23
    max_pause_length: float = 0.03
    short_run_from: float = 0.03
    short_run_to: float = 0.1
    long_run_from: float = 0.5
    long_run_to: float = 1.0
    stall_run_time: float = 3.0

    def __post_init__(self) -> None:
        for name in CAMERA_SETTINGS:
            check = positive if name == "frame_rate" else not_negative
            object.__setattr__(self, name, check(name, in_our_unit(name, getattr(self, name))))
            warn_if_unusual(name, getattr(self, name))
        if self.frame_rate > MAX_FRAME_RATE:
            raise InputError(f"frame_rate is past the limit of {MAX_FRAME_RATE:g} frames/s")
        for kind in ("short_run", "long_run"):
            if getattr(self, f"{kind}_from") >= getattr(self, f"{kind}_to"):
                raise InputError(f"{kind}_from must be below {kind}_to")

    def cutoffs(self) -> Cutoffs:
        """The settings as the simulator compares with them.

        Returns:
            Times in whole frames, lengths in µm, and the velocity threshold in µm a frame.

        Example:
            >>> Camera(frame_rate=30, min_run_time=0.16).cutoffs().run_frames
            5.0
        """
        rate = self.frame_rate
        return Cutoffs(
            still_step=(self.velocity_threshold + _SLACK) / rate,
            run_frames=float(math.ceil(self.min_run_time * rate - _SLACK)),
            run_length=self.min_run_length - _SLACK,
            pause_frames=math.floor(self.min_pause_time * rate + _SLACK) + 1.0,
            pause_length=self.max_pause_length - _SLACK,
            short_from=self.short_run_from - _SLACK,
            short_to=self.short_run_to + _SLACK,
            long_from=self.long_run_from - _SLACK,
            long_to=self.long_run_to + _SLACK,
            stall_frames=math.floor(self.stall_run_time * rate + _SLACK) + 1.0,
        )


CAMERA_SETTINGS = tuple(field.name for field in fields(Camera))


def camera_or_default(camera: Camera | None) -> Camera:
    instance("camera", camera, Camera | None, "a Camera")
    return camera or Camera()


def checked_exposure(exposure: float, interval: float) -> float:
    if not_negative("exposure", exposure) > _LONGEST_EXPOSURE * interval:
        raise InputError(
            f"exposure is {exposure:g} s, but frames are {interval:.4g} s apart; give it in s"
        )
    return min(float(exposure), interval)


def has_ends(ends: object, **rates: Any) -> bool:
    """Check the arguments that every function has for tracks that end."""
    if ends is not None and str(ends) != DETACHMENT:
        raise InputError(f"ends must be '{DETACHMENT}' or left out, not {ends!r}")
    for name, rate in rates.items():
        if ends is None and rate is not None and np.any(rate != 0):
            raise InputError(f"{name} is for tracks that end; add 'ends: {DETACHMENT}'")
    return ends is not None


def checked_bleaching_error(error: object, rate: Any) -> float:
    share = relative_error("bleaching_rate_error", error)
    if share and not rate:
        raise InputError("bleaching_rate_error needs a bleaching_rate; add that")
    return share

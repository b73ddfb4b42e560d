"""The config's sections `sweeping` and `sweeps`."""

from typing import Annotated, Any, Literal

from tugcore.config.schema import (
    MotorNumber,
    Names,
    SamplingSpec,
    Seconds,
    Section,
    Stiffness,
    number,
    whole,
)
from tugcore.model import checks


class Range(Section):
    start: Any
    stop: Any
    points: Annotated[int, whole(2, 10**12)] | None = None
    step: Any = None
    scale: Literal["linear", "log"] = "linear"


class Transient(Section):
    time: Annotated[float, number("s", checks.not_negative)]
    start: tuple[MotorNumber, MotorNumber]


class TrapSpec(Section):
    stiffness: Stiffness


class SweepSpec(Section):
    cargo: Any = None
    axes: dict[str, Any] = {}
    points: str | None = None
    combine: Literal["grid", "one_at_a_time", "sobol"] = "grid"
    samples: Annotated[int, whole(1, 2**30)] | None = None
    logarithmic: Names = []
    quantities: Names = ["motility", "mean_velocity"]
    plot: Literal["auto", "lines", "map"] = "auto"
    keep_backward_slope: bool = True
    sampling: dict[str, Any] = {}
    camera: dict[str, Any] = {}
    trap: TrapSpec | None = None
    transient: Transient | None = None
    velocity_edges: list[Annotated[float, number("µm/s", checks.finite)]] = []


class Sweeping(Section):
    sampling: SamplingSpec
    batch_time: Seconds

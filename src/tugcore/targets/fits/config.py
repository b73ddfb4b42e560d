"""The config's sections `fitting` and `fits`."""

from typing import Annotated, Any, Literal

from tugcore.config.schema import (
    AS_LIST,
    CargoSpec,
    Events,
    Fraction,
    MotorNumber,
    Names,
    Positive,
    Section,
    whole,
)
from tugcore.fitting.effort import FEWEST_MEMBERS, MAX_MEMBERS, MAX_POPULATIONS, MAX_SWEEPS
from tugcore.fitting.models.named import TUG_OF_WAR

ENSEMBLE = "ensemble"  # as the value of `intervals`


class EnsembleSpec(Section):
    populations: Annotated[int, whole(2, MAX_POPULATIONS)]
    members: Annotated[int, whole(FEWEST_MEMBERS, MAX_MEMBERS)]
    sweeps: Annotated[int, whole(1, MAX_SWEEPS)]
    events: Events


class Fitting(Section):
    method: Literal["least_squares", "nelder_mead"]
    stages: Annotated[list[Events], AS_LIST]
    max_starts: Annotated[int, whole(1, 1000)]
    interval_events: Events
    interval_steps: Annotated[int, whole(1, 100)]
    ensemble: EnsembleSpec
    measurement_error: Fraction
    confidence: Fraction
    bounds: dict[str, tuple[Any, Any]]


class FitSpec(Section):
    data: str | None = None
    tracks: str | None = None
    traces: str | None = None
    free: Names = []
    shared: Names | None = None
    which_changed: Names = []
    changes: dict[str, CargoSpec] = {}
    reference: str | None = None
    diffusion: bool = False
    diffusion_spread: bool = False
    immobile: bool = False
    speed_spread: bool = False
    jiggle: bool = False
    outliers: bool = False
    motor_numbers: Literal["fixed", "poisson"] = "fixed"
    model: str = TUG_OF_WAR
    paired: bool | None = None
    intervals: bool | Literal["if_good", "ensemble"] = True
    priors: dict[str, Any] = {}
    most_events: Events | None = None
    optional: bool = False
    conditions: Names = []
    outward: Literal["plus", "minus"] | None = None
    forward: Literal["plus", "minus"] | None = None
    columns: dict[str, Names] = {}
    cargo: CargoSpec = CargoSpec()
    start_from: str | None = None
    bounds: dict[str, tuple[Any, Any]] = {}
    scan: dict[str, Annotated[list[MotorNumber], AS_LIST]] = {}
    camera: dict[str, Any] = {}
    starts: Annotated[int, whole(1, 1000)] = 3
    spread: Positive = 2.0
    measurement_error: Fraction | None = None

"""The shape of the config. The values, and advice on choosing them, are in config/config.yaml."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from tugcore.errors import InputError, suggest
from tugcore.inputs.units import read_number
from tugcore.model import checks
from tugcore.model.cargo import MAX_MOTORS
from tugcore.model.sampling import MAX_EVENTS, MAX_SEED, MAX_TRAJECTORIES


def _number(unit: str, check: Callable[[str, float], float] = checks.positive) -> BeforeValidator:
    return BeforeValidator(lambda value: check("the value", read_number(value, unit)))


def _whole(lowest: int, highest: int) -> BeforeValidator:
    return _number("", partial(checks.whole, lowest=lowest, highest=highest))


def _fraction(name: str, value: float) -> float:
    if not 0 < value < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as 0.05 or 5 %, not {value:g}")
    return value


def _events(name: str, value: float) -> float:
    if not 1e3 <= value <= MAX_EVENTS:
        raise InputError(f"{name} must be from 1e3 to {MAX_EVENTS:g} events, not {value:g}")
    return value


_AS_LIST = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Positive = Annotated[float, _number("")]
Fraction = Annotated[float, _number("", _fraction)]
Events = Annotated[float, _number("", _events)]
Seconds = Annotated[float, _number("s")]
Force = Annotated[float, _number("pN")]
SignedForce = Annotated[float, _number("pN", checks.finite)]
Rate = Annotated[float, _number("1/s")]
Speed = Annotated[float, _number("µm/s")]
MotorNumber = Annotated[int, _whole(0, MAX_MOTORS)]
Names = Annotated[list[str], _AS_LIST]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                raise UnknownKeyError(key, known)
        return data


class UnknownKeyError(InputError):
    def __init__(self, key: str, known: list[str]) -> None:
        super().__init__(f"unknown key; {suggest(key, known)}")
        self.key = key


class Derived(Section):
    """A known thing with changes. Its name alone stands for {base: name}."""

    base: str | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _from_name(cls, data: Any, handler: Callable[[Any], Any]) -> Any:
        return handler({"base": data} if isinstance(data, str) else data)


class MotorSpec(Derived):
    stall_force: Force | None = None
    detachment_force: Force | None = None
    unbinding_rate: Rate | None = None
    binding_rate: Rate | None = None
    forward_velocity: Speed | None = None
    backward_velocity: Speed | None = None
    unbinding_table: Any = None
    keep_backward_slope: bool = True


class CargoSpec(Derived):
    plus: MotorSpec | None = None
    minus: MotorSpec | None = None
    n_plus: MotorNumber | None = None
    n_minus: MotorNumber | None = None
    external_force: SignedForce | None = None
    drag: Annotated[float, _number("pN·s/µm", checks.not_negative)] | None = None


class SamplingSpec(Section):
    trajectories: Annotated[int, _whole(1, MAX_TRAJECTORIES)]
    duration: Seconds
    burn_in: Annotated[float, _number("s", checks.not_negative)]


class Histograms(Section):
    velocity_window: Seconds
    length_bin: Annotated[float, _number("µm")]


class Paper(Section):
    motors: Literal["published", "refitted"]
    trajectory_time: Seconds
    scatter_runs: Annotated[int, _whole(3, 100_000)]
    net_effect_threshold: Fraction


class Diagram(Section):
    x: tuple[Positive, Positive]
    y: tuple[Positive, Positive]


class Diagrams(Section):
    scan: Annotated[int, _whole(5, 1001)]
    refinements: Annotated[int, _whole(0, 6)]
    fig06: Diagram
    fig07: Diagram
    catch_bond: Diagram


class Scorecard(Section):
    agrees: Fraction
    close: Fraction
    peak_prominence: Fraction


class Extras(Section):
    reversal_motors: list[Annotated[int, _whole(1, MAX_MOTORS)]]
    loads: dict[str, tuple[SignedForce, SignedForce] | None]
    load_points: Annotated[int, _whole(2, 100_000)]


class Fitting(Section):
    method: Literal["least_squares", "nelder_mead"]
    stages: Annotated[list[Events], _AS_LIST]
    max_starts: Annotated[int, _whole(1, 1000)]
    interval_events: Events
    interval_steps: Annotated[int, _whole(1, 100)]
    measurement_error: Fraction
    confidence: Fraction
    bounds: dict[str, tuple[Any, Any]]


class MotorScan(Section):
    n_plus: Annotated[list[MotorNumber], _AS_LIST] = []
    n_minus: Annotated[list[MotorNumber], _AS_LIST] = []
    n_both: Annotated[list[MotorNumber], _AS_LIST] = []


class FitSpec(Section):
    data: str
    free: Names
    conditions: Names = []
    cargo: CargoSpec = CargoSpec()
    start_from: str | None = None
    bounds: dict[str, tuple[Any, Any]] = {}
    scan: MotorScan = MotorScan()
    camera: dict[str, Any] = {}
    starts: Annotated[int, _whole(1, 1000)] = 3
    spread: Positive = 2.0
    measurement_error: Fraction | None = None


class Range(Section):
    start: Any
    stop: Any
    points: Annotated[int, _whole(2, 10**12)]
    scale: Literal["linear", "log"] = "linear"


class Transient(Section):
    time: Annotated[float, _number("s", checks.not_negative)]
    start: tuple[MotorNumber, MotorNumber]


class SweepSpec(Section):
    cargo: CargoSpec
    axes: dict[str, Any] = {}
    points: str | None = None
    combine: Literal["grid", "one_at_a_time"] = "grid"
    quantities: Names = ["motility", "mean_velocity"]
    keep_backward_slope: bool = True
    sampling: dict[str, Any] = {}
    camera: dict[str, Any] = {}
    transient: Transient | None = None
    velocity_edges: list[Annotated[float, _number("µm/s", checks.finite)]] = []


class Sweeping(Section):
    sampling: SamplingSpec
    batch_time: Seconds


class Figures(Section):
    dpi: Annotated[int, _whole(50, 1200)]
    font_size: Annotated[int, _whole(5, 14)]


class Limits(Section):
    events: Events
    sweep_points: Annotated[int, _whole(1, 10**8)]
    sweep_time: Seconds


class Config(Section):
    format: Annotated[int, _whole(1, 1)]
    seed: Annotated[int, _whole(0, MAX_SEED)]
    results: str
    cache: str | None
    keep_days: Annotated[float, _number("", checks.not_negative)]
    sampling: SamplingSpec
    camera: dict[str, Any]
    histograms: Histograms
    motors: dict[str, MotorSpec]
    cargos: dict[str, CargoSpec | None]
    paper: Paper
    diagrams: Diagrams
    scorecard: Scorecard
    extras: Extras
    fitting: Fitting
    fits: dict[str, FitSpec | None]
    sweeping: Sweeping
    sweeps: dict[str, SweepSpec | None]
    figures: Figures
    limits: Limits

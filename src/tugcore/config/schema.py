"""The shape of the config's shared sections. config/config.yaml has the values."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from tugcore.errors import InputError, suggest
from tugcore.model import checks
from tugcore.model.cargo import ONE_MOTOR
from tugcore.model.sampling import MAX_EVENTS, MAX_SEED, MAX_TRAJECTORIES
from tugcore.model.species import MAX_MOTORS
from tugcore.units import read_number


def number(unit: str, check: Callable[[str, float], float] = checks.positive) -> BeforeValidator:
    return BeforeValidator(lambda value: check("the value", read_number(value, unit)))


def whole(lowest: int, highest: int) -> BeforeValidator:
    return number("", partial(checks.whole, lowest=lowest, highest=highest))


def _fraction(name: str, value: float) -> float:
    if not 0 < value < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as 0.05 or 5 %, not {value:g}")
    return value


def _events(name: str, value: float) -> float:
    if not 1e3 <= value <= MAX_EVENTS:
        raise InputError(f"{name} must be from 1e3 to {MAX_EVENTS:g} events, not {value:g}")
    return value


AS_LIST = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Positive = Annotated[float, number("")]
RelativeError = Annotated[float, number("", checks.relative_error)]
Fraction = Annotated[float, number("", _fraction)]
Events = Annotated[float, number("", _events)]
Seconds = Annotated[float, number("s")]
Force = Annotated[float, number("pN")]
SignedForce = Annotated[float, number("pN", checks.finite)]
Rate = Annotated[float, number("1/s")]
SwitchingRate = Annotated[float, number("1/s", checks.not_negative)]
Speed = Annotated[float, number("µm/s")]
Stiffness = Annotated[float, number("pN/µm")]
RestLength = Annotated[float, number("µm", checks.not_negative)]
MotorNumber = Annotated[int, whole(0, MAX_MOTORS)]
Names = Annotated[list[str], AS_LIST]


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
    velocity_table: Any = None
    stiffness: Stiffness | None = None
    rest_length: RestLength | None = None
    step_size: Annotated[float, number("µm")] | None = None
    inactivation_rate: SwitchingRate | None = None
    activation_rate: SwitchingRate | None = None
    friction: Annotated[float, number("pN·s/µm")] | None = None  # which makes it a tether
    keep_backward_slope: bool = True

    @model_validator(mode="before")
    @classmethod
    def _only_one(cls, data: Any) -> Any:
        if isinstance(data, list):
            raise InputError(ONE_MOTOR)
        return data


class SpeciesSpec(Section):
    motor: MotorSpec | None = None
    tether: MotorSpec | None = None  # the same key, by a name that suits
    direction: Literal["plus", "minus"] | None = None
    number: MotorNumber | None = None


class CargoSpec(Derived):
    plus: MotorSpec | None = None
    minus: MotorSpec | None = None
    n_plus: MotorNumber | None = None
    n_minus: MotorNumber | None = None
    external_force: SignedForce | None = None
    drag: Annotated[float, number("pN·s/µm", checks.not_negative)] | None = None
    load_sharing: Literal["equal", "elastic"] | None = None
    coordination: Annotated[float, number("", checks.share)] | None = None
    others: dict[str, SpeciesSpec | None] = {}


class SamplingSpec(Section):
    trajectories: Annotated[int, whole(1, MAX_TRAJECTORIES)]
    duration: Seconds
    burn_in: Annotated[float, number("s", checks.not_negative)]


class Histograms(Section):
    velocity_window: Seconds
    length_bin: Annotated[float, number("µm")]


class Figures(Section):
    dpi: Annotated[int, whole(50, 1200)]
    font_size: Annotated[int, whole(5, 14)]
    svg: bool
    style: str | None


class Limits(Section):
    events: Events
    sweep_points: Annotated[int, whole(1, 10**8)]
    sweep_time: Seconds


class SharedConfig(Section):
    format: Annotated[int, whole(1, 1)]
    seed: Annotated[int, whole(0, MAX_SEED)]
    rough: bool
    results: str
    cache: str | None
    fork_jobs: bool
    keep_days: Annotated[float, number("", checks.not_negative)]
    sampling: SamplingSpec
    camera: dict[str, Any]
    histograms: Histograms
    motors: dict[str, MotorSpec]
    cargos: dict[str, CargoSpec | None]
    figures: Figures
    limits: Limits

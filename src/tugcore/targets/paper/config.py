"""The config's sections `paper`, `diagrams` and `scorecard`."""

from typing import Annotated, Literal

from tugcore.config.schema import Fraction, Positive, Seconds, Section, number, whole
from tugcore.errors import InputError

_WIDEST_PRIOR = 100


def _above_one(name: str, value: float) -> float:
    if not 1 < value <= _WIDEST_PRIOR:
        raise InputError(f"{name} must be above 1 and at most {_WIDEST_PRIOR}, not {value:g}")
    return value


Factor = Annotated[float, number("", _above_one)]


class Paper(Section):
    motors: Literal["published", "refitted"]
    trajectory_time: Seconds
    scatter_runs: Annotated[int, whole(3, 100_000)]
    net_effect_threshold: Fraction
    prior_factor: Factor
    later_prior_factor: Factor


class Diagram(Section):
    x: tuple[Positive, Positive]
    y: tuple[Positive, Positive]


class Diagrams(Section):
    scan: Annotated[int, whole(5, 1001)]
    refinements: Annotated[int, whole(0, 6)]
    fig06: Diagram
    fig07: Diagram
    catch_bond: Diagram


class Scorecard(Section):
    agrees: Fraction
    close: Fraction
    peak_prominence: Fraction

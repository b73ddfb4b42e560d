"""The config's sections `paper`, `diagrams` and `scorecard`."""

from typing import Annotated, Literal

from tugcore.config.schema import Fraction, Positive, Seconds, Section, whole


class Paper(Section):
    motors: Literal["published", "refitted"]
    trajectory_time: Seconds
    scatter_runs: Annotated[int, whole(3, 100_000)]
    net_effect_threshold: Fraction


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

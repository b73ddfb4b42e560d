"""The config's section `power`."""

from typing import Annotated, Literal

from tugcore.config.schema import AS_LIST, CargoSpec, Fraction, Names, Rate, Section, number, whole
from tugcore.model import checks
from tugcore.power.experiment import MAX_REPEATS

Count = Annotated[int, whole(1, 10**7)]
Share = Annotated[float, number("", checks.not_negative)]
Length = Annotated[float, number("µm", checks.not_negative)]
Duration = Annotated[float, number("s", checks.not_negative)]


class PowerSpec(Section):
    """From frame_rate on, the keys are those of `film`."""

    control: CargoSpec
    treated: CargoSpec
    cells: Annotated[list[Count], AS_LIST] = [3, 6]
    tracks: Annotated[list[Count], AS_LIST] = [15]
    frames: Count = 200
    cell_spread: dict[str, Share] = {}
    repeats: Annotated[int, whole(1, MAX_REPEATS)] = 100
    paired: bool = False
    confidence: Fraction = 0.95
    which_changed: Names = []
    shared: Names = []

    frame_rate: Rate | None = None
    noise: Annotated[list[Length], AS_LIST] | None = None
    exposure: Duration | None = None
    gaps: Share | None = None
    speed_spread: Share | None = None
    jiggle: tuple[Length, Duration] | None = None
    outliers: tuple[Share, Length] | None = None
    motor_numbers: Literal["fixed", "poisson"] | None = None
    diffusion: Annotated[float, number("µm²/s", checks.not_negative)] | None = None
    diffusion_spread: Share | None = None
    immobile: Share | None = None
    ends: Literal["detachment"] | None = None
    bleaching_rate: Annotated[float, number("1/s", checks.not_negative)] | None = None

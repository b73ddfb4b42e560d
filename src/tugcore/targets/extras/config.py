"""The config's section `extras`."""

from typing import Annotated

from pydantic import Field

from tugcore.config.schema import (
    AS_LIST,
    CargoSpec,
    Fraction,
    RestLength,
    Seconds,
    Section,
    SignedForce,
    Stiffness,
    whole,
)
from tugcore.model.species import MAX_MOTORS


class Extras(Section):
    reversal_motors: list[Annotated[int, whole(1, MAX_MOTORS)]]
    loads: dict[str, tuple[SignedForce, SignedForce] | None]
    stiffnesses: Annotated[list[Stiffness], AS_LIST, Field(min_length=1)]
    rest_lengths: Annotated[list[RestLength], AS_LIST, Field(min_length=1, max_length=4)]
    elastic_duration: Seconds
    pair_duration: Seconds
    trap_stiffness: Stiffness
    trap_duration: Seconds
    slope_step: Fraction
    slope_duration: Seconds
    species: dict[str, CargoSpec | None]
    species_duration: Seconds
    load_points: Annotated[int, whole(2, 100_000)]

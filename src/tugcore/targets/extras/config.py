"""The config's section `extras`."""

from typing import Annotated

from tugcore.config.schema import Section, SignedForce, whole
from tugcore.model.cargo import MAX_MOTORS


class Extras(Section):
    reversal_motors: list[Annotated[int, whole(1, MAX_MOTORS)]]
    loads: dict[str, tuple[SignedForce, SignedForce] | None]
    load_points: Annotated[int, whole(2, 100_000)]

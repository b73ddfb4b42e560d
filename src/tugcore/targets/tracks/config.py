"""The config's section `tracks`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from tugcore.config.schema import Fraction, Names, Section, number
from tugcore.inputs.measurements import UNNAMED

_BY_CONDITION = BeforeValidator(
    lambda value: value if isinstance(value, dict) else {UNNAMED: value}
)


class FilesSpec(Section):
    """What sets of tracks and of traces have in common."""

    files: Annotated[dict[str, Names], _BY_CONDITION]
    columns: dict[str, Names] = {}
    replicate: str | None = None
    reference: str | None = None
    paired: bool = False
    confidence: Fraction = 0.95


class TracksSpec(FilesSpec):
    """The keys of type Any take one value, or one for each file. The plan checks them."""

    pixel_size: Any = None
    frame_rate: Any = None
    exposure: Any = None
    plus_end: Any = "+x"
    camera: dict[str, Any] = {}
    stationary_threshold: Annotated[float, number("µm")] | None = None
    field_length: Any = None
    movie_duration: Any = None
    ends: Literal["detachment"] | None = None
    bleaching_rate: Any = None
    loss_rate: Any = None

"""The config's section `tracks`."""

from typing import Annotated, Any, Literal

from tugcore.config.schema import RelativeError, number
from tugcore.targets.experiments.config import FilesSpec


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
    bleaching_rate_error: RelativeError = 0.0
    loss_rate: Any = None

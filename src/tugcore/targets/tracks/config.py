"""The config's section `tracks`."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from tugcore.config.schema import Names, Rate, Section, number
from tugcore.inputs.measurements import UNNAMED
from tugcore.model import checks

_BY_CONDITION = BeforeValidator(
    lambda value: value if isinstance(value, dict) else {UNNAMED: value}
)


class TracksSpec(Section):
    files: Annotated[dict[str, Names], _BY_CONDITION]
    pixel_size: Annotated[float, number("µm")] | None = None
    frame_rate: Rate | None = None
    exposure: Annotated[float, number("s", checks.not_negative)] = 0.0
    plus_end: Any = "+x"
    columns: dict[str, str] = {}
    camera: dict[str, Any] = {}

"""The keys that sets of tracks and of traces have in common."""

from typing import Annotated

from pydantic import BeforeValidator

from tugcore.config.schema import Fraction, Names, Section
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

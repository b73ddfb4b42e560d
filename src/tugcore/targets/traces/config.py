"""The config's section `traces`."""

from typing import Annotated, Any

from tugcore.config.schema import Force, Rate, RelativeError, number
from tugcore.model import checks
from tugcore.targets.experiments.config import FilesSpec
from tugcore.traces.options import SAMPLE_RATE, PullRules

_RULES = PullRules()
Duration = Annotated[float, number("s", checks.not_negative)]


class TracesSpec(FilesSpec):
    """The keys of type Any take one value, or one for each file. The plan checks them."""

    stiffness: Any = None
    stiffness_error: RelativeError = 0.0
    offset: Any = None
    plus_end: Any = None
    recorded_rate: Any = None
    unit: str | None = None
    sample_rate: Rate = SAMPLE_RATE
    threshold: Force = _RULES.threshold
    shortest: Duration = _RULES.shortest
    smoothing: Duration = _RULES.smoothing
    stall_time: Duration = _RULES.stall_time

"""What a user says about a fit of tracks. Planning a workflow imports this."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class TrackOptions(NamedTuple):
    """How the tracks were recorded, and what they show besides the model's motion."""

    plus_end: Any
    exposure: float  # s
    terms: Sequence[str] = ()  # the keys of those that are asked for
    ends: str | None = None
    bleaching_rate: Any = 0  # 1/s
    loss_rate: Any = 0  # 1/s
    movie_duration: Any = None  # s

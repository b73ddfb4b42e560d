"""How hard a fit tries. Planning a workflow imports this, so it imports nothing slow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError, suggest
from tugcore.model.checks import instance, positive, whole

LEAST_SQUARES = "least_squares"
NELDER_MEAD = "nelder_mead"
METHODS = (LEAST_SQUARES, NELDER_MEAD)
STAGES = (3e5, 2e6, 1.2e7)
MAX_SEARCHES = 1000  # in one fit: its starts times its combinations of motor numbers


class Effort(NamedTuple):
    """The settings of a search. Only simulated quantities use `method` and `stages`."""

    starts: int  # independent searches
    spread: float  # they begin within about this factor of the given cargo
    method: str = LEAST_SQUARES
    stages: Sequence[float] = STAGES  # the events in each simulation, as the search closes in


def checked_effort(
    starts: int, spread: float, method: str = LEAST_SQUARES, stages: Sequence[float] = STAGES
) -> Effort:
    """An Effort from what a user passed, or else an InputError."""
    if str(method) not in METHODS:
        raise InputError(f"unknown method {method!r}; {suggest(method, METHODS)}")
    instance("stages", stages, Sequence | np.ndarray, "a list of numbers")
    if not len(stages):
        raise InputError("a fit needs at least one stage")
    return Effort(
        starts=whole("starts", starts, lowest=1, highest=MAX_SEARCHES),
        spread=positive("spread", spread),
        method=method,
        stages=[positive("a stage", events) for events in stages],
    )


def check_searches(starts: int, combinations: int) -> None:
    """Refuse a fit whose starts, for each combination of motor numbers, are too many."""
    searches = starts * combinations
    if searches > MAX_SEARCHES:
        raise InputError(
            f"{searches} searches are past the limit of {MAX_SEARCHES}; "
            "scan fewer motor numbers, or use fewer starts"
        )

"""How hard a fit tries. Planning a workflow imports this, so it imports nothing slow."""

import math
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
MAX_POPULATIONS = 100
FEWEST_MEMBERS = 30
MAX_MEMBERS = 10_000
MAX_SWEEPS = 1000
MAX_HOURS = 3  # on one core, for any one step of a fit

_STAGE_SWEEPS = 0.1  # of those at the end
_USUAL_STAGES = 20


class Effort(NamedTuple):
    """The settings of a search. Only simulated quantities use `method` and `stages`."""

    starts: int  # independent searches
    spread: float  # they begin within about this factor of the given cargo
    method: str = LEAST_SQUARES
    stages: Sequence[float] = STAGES  # the events in each simulation, as the search closes in


class EnsembleEffort(NamedTuple):
    """The settings of an ensemble."""

    populations: int = 4  # independent ones
    members: int = 100  # of each
    sweeps: int = 10  # in which each member tries to move, once all have reached the posterior
    events: float = 2e5  # in a simulation, at most

    @property
    def sweeps_a_stage(self) -> int:
        """On the way to the posterior."""
        return math.ceil(self.sweeps * _STAGE_SWEEPS)

    @property
    def predictions(self) -> int:
        """About so many for each condition, in one population."""
        return self.members * (self.sweeps + _USUAL_STAGES * self.sweeps_a_stage)


def checked_ensemble_effort(
    populations: int, members: int, sweeps: int, events: float
) -> EnsembleEffort:
    return EnsembleEffort(
        populations=whole("populations", populations, lowest=2, highest=MAX_POPULATIONS),
        members=whole("members", members, lowest=FEWEST_MEMBERS, highest=MAX_MEMBERS),
        sweeps=whole("sweeps", sweeps, lowest=1, highest=MAX_SWEEPS),
        events=positive("events", events),
    )


def check_hours(what: str, seconds: float, mend: str) -> None:
    """Refuse work that is estimated to take so many seconds on one core."""
    hours = seconds / 3600
    if hours > MAX_HOURS:
        raise InputError(
            f"{what} would take about {hours:.2g} hours on one core, past the limit of "
            f"{MAX_HOURS}; {mend}"
        )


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

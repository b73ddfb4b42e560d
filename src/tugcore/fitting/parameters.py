"""The numbers that a fit varies. Planning a workflow imports this, so it imports nothing slow."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

Values = Mapping[str, float]  # of the fitted parameters, by name
Bounds = dict[str, tuple[float, float]]
MotorNumbers = dict[str, int]  # by n_plus, n_minus and the like: all, some or none

AS_PRIOR = "as its prior"  # the status of an interval that the data have hardly narrowed
_FARTHEST_ERRORS = 6  # by which an instrument's setting may be off


class Subject(IntEnum):
    """What a parameter describes."""

    MOTION = 0
    CARGOS = 1  # what they do besides, and how they differ
    INSTRUMENT = 2


class Reported(IntEnum):
    """When a parameter gets an interval."""

    ALWAYS = 0
    JOINTLY = 1  # where conditions are fitted together
    NEVER = 2


class Prior(NamedTuple):
    """What is known of a parameter beforehand: a value and its standard error, in its unit."""

    value: float
    error: float


class FreeParameter(NamedTuple):
    """One number that a fit varies, in one condition. Its name gives its unit."""

    name: str
    start: float
    low: float
    high: float
    words: str = ""  # as in "the drift", unless its name says it well enough
    told_as: tuple[str, ...] = ()  # a subject and a verb for its value, as in "pauses", "last"
    sets: tuple[str, ...] = ()  # the cargo's parameters that take its value
    mean_of: str = ""  # the number of motors that it is the mean of, over the cargos
    may_carry: str = ""  # another that a treatment may change by the same factor
    subject: Subject = Subject.MOTION
    reported: Reported = Reported.ALWAYS
    vanishes: bool = False  # whether the model has a term less at its lower bound
    prior: Prior | None = None
    acts_on_motors: bool = False  # so that a simulation needs it, although it sets no parameter
    other_start: float | None = None  # in another valley, which no search from `start` reaches


def factor_known_to(name: str, error: float, words: str) -> list[FreeParameter]:
    """The true over the stated value of an instrument's setting, if that has a relative error."""
    if not error:
        return []
    farthest = (1 + error) ** _FARTHEST_ERRORS
    factor = FreeParameter(name, start=1, low=1 / farthest, high=farthest, words=words)
    prior = Prior(value=1, error=error)
    return [factor._replace(subject=Subject.INSTRUMENT, reported=Reported.NEVER, prior=prior)]


class Roles(NamedTuple):
    """The parameters that a user named, and which of them the conditions have in common."""

    bounds: Bounds  # of those that set a parameter of the cargo
    shared: list[str]
    candidates: list[str]  # each is tried as the only one of them that differs

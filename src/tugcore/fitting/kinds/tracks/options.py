"""What a user says about a fit of tracks.

Planning a workflow imports this, so it imports nothing slow.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tugcore.errors import InputError, suggest
from tugcore.fitting.parameters import MODELS, POISSON, TUG_OF_WAR, terms_with
from tugcore.model.checks import instance

MOST_STATES = 1024  # (N₊ + 1)·(N₋ + 1); the time of a fit grows as the cube of it


class TrackOptions(NamedTuple):
    """How the tracks were recorded, and what a model allows for besides its own motion."""

    plus_end: Any
    exposure: float  # s
    terms: Sequence[str] = ()  # the keys of those that are asked for
    model: str = TUG_OF_WAR
    ends: str | None = None
    bleaching_rate: Any = 0  # 1/s
    movie_duration: Any = None  # s
    loss_rate: Any = 0  # 1/s


def asked_terms(motor_numbers: str, **is_asked: bool) -> list[str]:
    """The keys that a user set to True."""
    for key, value in is_asked.items():
        instance(key, value, bool | np.bool_, "True or False")
    if str(motor_numbers) not in ("fixed", POISSON):
        raise InputError(f"motor_numbers must be 'fixed' or 'poisson', not {motor_numbers!r}")
    keys = [key for key, value in is_asked.items() if value]
    return terms_with([*keys, motor_numbers], candidates=())


def checked_model(model: object) -> str:
    spelt = str(model).replace("_", " ").lower()
    if spelt not in MODELS:
        raise InputError(f"unknown model {model!r}; {suggest(model, MODELS)}")
    return spelt


def check_with_traces(model: str, terms: Sequence[str]) -> None:
    """Refuse what has no meaning for a cargo in a trap."""
    if model != TUG_OF_WAR:
        raise InputError(f"only tracks can be fitted with {model}; drop the model, or the traces")
    if POISSON in terms:
        raise InputError("traces cannot be fitted with Poisson motor numbers; scan them instead")

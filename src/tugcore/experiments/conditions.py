"""Several conditions of tracks, as a dict of tables or as one table with a column for them."""

import warnings
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd

from tugcore.errors import InputError, suggest
from tugcore.experiments.labels import CONDITION
from tugcore.model.checks import instance


def by_condition(given: Any) -> dict[str, Any]:
    """Each condition's data. A table of tracks is told its condition, unless it names some."""
    if isinstance(given, pd.DataFrame) and CONDITION in given:
        if given[CONDITION].isna().any():
            raise InputError("some points have no condition; fill it in, or use read_tracks")
        return dict(iter(given.groupby(CONDITION, sort=False, observed=True)))
    instance("conditions", given, Mapping, "a dict by name, or tracks with a column 'condition'")
    if not given:
        raise InputError("conditions is empty; give at least one")
    return {name: _told(name, data) for name, data in given.items()}


def check_condition(name: object, conditions: Mapping[str, Any]) -> None:
    if not isinstance(name, Hashable) or name not in conditions:
        raise InputError(f"unknown condition {name!r}; {suggest(name, map(str, conditions))}")


@contextmanager
def naming_condition(name: str, stacklevel: int) -> Iterator[None]:
    """Put the condition in front of each warning and refusal. `stacklevel` is the caller's."""
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        try:
            yield
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    for each in caught:
        warnings.warn(f"{name}: {each.message}", each.category, stacklevel=stacklevel + 2)


def _told(name: str, data: Any) -> Any:
    if isinstance(data, pd.DataFrame) and CONDITION not in data:
        return data.assign(**{CONDITION: str(name)})
    return data

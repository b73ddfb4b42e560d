"""Paired replicates: the same cells before and after, or every condition on each day.

Pairs go by the replicates' names, but only where the user says so. Every folder has a `cell1`.
"""

from collections.abc import Collection, Mapping

from tugcore.errors import InputError
from tugcore.statistics.replicates import LEAST_REPLICATES

Names = Mapping[str, Collection[str]]  # of the replicates, by condition

PAIRS_HINT = (
    "The replicates have the same names in each condition; if they are the same cells or days, "
    "set 'paired: true'."
)
_MOST_NAMED = 4


def check_pairs(names: Names, reference: str) -> None:
    for condition, own in names.items():
        pairs = len(set(own) & set(names[reference]))
        if condition != reference and pairs < LEAST_REPLICATES:
            raise InputError(
                f"paired needs {LEAST_REPLICATES} or more replicates with the same name in "
                f"{reference} and {condition}, but there are {pairs}; name the files or cells "
                "alike in both, or drop paired"
            )


def unpaired_warnings(names: Names, reference: str) -> list[str]:
    said = []
    for condition, own in names.items():
        single = sorted(set(own) ^ set(names[reference]))
        if single:
            listed = ", ".join(
                single if len(single) <= _MOST_NAMED else [*single[:_MOST_NAMED], "…"]
            )
            said.append(
                f"only one of {reference} and {condition} has {listed}, which makes no pair"
            )
    return said


def may_be_pairs(names: Names) -> bool:
    """Whether several conditions have just the same replicates."""
    first, *others = map(set, names.values())
    return bool(others) and len(first) >= LEAST_REPLICATES and all(each == first for each in others)

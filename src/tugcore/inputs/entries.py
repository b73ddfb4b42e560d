"""A measurement: its value and error, where it was found, and what it may be."""

from collections.abc import Mapping
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.samples import Replicate
from tugcore.model.checks import finite, positive
from tugcore.units import unit_of

SIGNED = ("net_velocity", "mean_velocity", "attachment_distance")


class Measurement(NamedTuple):
    """One value of `read_measurements`, or for `fit`.

    Attributes:
        value: in pN, s, µm or µm/s.
        error: its standard error in the same unit, or None if that is not known.

    Example:
        >>> Measurement(0.84).error is None
        True
    """

    value: float
    error: float | None = None


class SampleMean(Measurement):
    """The mean of a table's samples. It keeps each replicate's part, for a fit to leave out."""

    replicates: dict[str, Replicate]


def measurement(
    value: float, error: float | None, replicates: Mapping[str, tuple[int, float]]
) -> Measurement:
    """`replicates` is empty unless the value is a mean of samples."""
    if not replicates:
        return Measurement(value, error)
    mean = SampleMean(value, error)
    mean.replicates = {name: Replicate(*part) for name, part in replicates.items()}
    return mean


def replicates_of(measured: object) -> dict[str, Replicate]:
    return measured.replicates if isinstance(measured, SampleMean) else {}


class Entry(NamedTuple):
    """A measurement as understood, with where and how it was found."""

    condition: str
    quantity: str
    value: float
    error: float | None
    unit: str
    source: str
    text: str
    how: str
    replicates: dict[str, Replicate]


def checked_measurement(quantity: str, value: float, error: float | None) -> Measurement:
    value = unsigned(quantity, finite(quantity, value))
    # No run or pause has a length of zero, so that stands for a missing value.
    may_be_zero = quantity in SIGNED or unit_of(quantity) not in ("µm", "s")
    if value == 0 and not (error and may_be_zero):
        mend = "give its error, or mark it as missing" if may_be_zero else "mark it as missing"
        raise InputError(f"{quantity} is 0, so it has no relative error; {mend}")
    if "fraction" in quantity and value > 1:
        raise InputError(
            f"{quantity} is {value:g}, but a share is at most 1; add % if you mean that"
        )
    return Measurement(value, None if error is None else positive("the error", error))


def unsigned(quantity: str, value: float) -> float:
    if value >= 0 or quantity in SIGNED:
        return value
    if not quantity.endswith("_minus") or unit_of(quantity) in ("s", ""):
        raise InputError(f"{quantity} is negative; only the minus direction may have a sign")
    return -value

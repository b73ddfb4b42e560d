"""Checks on single numbers, shared by everything that takes a parameter."""

import math
from collections.abc import Callable, Collection, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from tugcore.errors import InputError
from tugcore.units import read_number, unit_of

# Wide enough for any motor, and narrow enough that a product of parameters fits a double.
SMALLEST = 1e-12
LARGEST = 1e12


def in_our_unit(name: str, value: Any) -> Any:
    """Text such as "72 nm/s" as a number, in the unit that the name gives. Else the value."""
    if not isinstance(value, str):
        return value
    try:
        return read_number(value, unit_of(name))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def finite(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, float | Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if abs(float(value)) > LARGEST:
        raise InputError(f"{name} is {float(value):g}, past the limit of {LARGEST:g}")
    return float(value) + 0.0  # adding zero turns -0.0 into 0.0


def positive(name: str, value: object) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be above zero, not {number:g}")
    if number < SMALLEST:
        raise InputError(f"{name} is {number:g}, below the limit of {SMALLEST:g}")
    return number


def not_negative(name: str, value: object) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} must be zero or more, not {number:g}")
    return number


def share(name: str, value: object) -> float:
    number = finite(name, value)
    if not 0 <= number <= 1:
        raise InputError(f"{name} must be from 0 to 1, not {number:g}")
    return number


def relative_error(name: str, value: object) -> float:
    number = not_negative(name, in_our_unit("share", value))
    if number > 1:
        raise InputError(f"{name} is relative, and at most 1; for a tenth, write 0.1 or '10 %'")
    return number


def whole(name: str, value: object, lowest: int, highest: int) -> int:
    number = finite(name, value)
    if not number.is_integer() or not lowest <= number <= highest:
        raise InputError(
            f"{name} must be a whole number from {lowest} to {highest}, not {number:g}"
        )
    return int(number)


def each_of(check: Callable[[str, object], float], name: str, values: Any) -> np.ndarray:
    """One number or many, in their shape."""
    given = np.asarray(values, dtype=object)
    checked = [check(name, in_our_unit(name, value)) for value in given.ravel()]
    return np.array(checked, float).reshape(given.shape)


def instance(name: str, value: Any, kind: Any, example: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {example}, not {type(value).__name__}")


def pair(name: str, value: Any) -> tuple[Any, Any]:
    if isinstance(value, str | Mapping) or not isinstance(value, Collection) or len(value) != 2:
        raise InputError(f"{name} must be a pair of numbers, not {value!r}")
    first, second = value
    return first, second


def check_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number, zero or more, not {seed!r}")
    return int(seed)


def check_confidence(confidence: object) -> float:
    number = finite("confidence", confidence)
    if not 0 < number < 1:
        raise InputError(f"confidence must lie between 0 and 1, not {confidence!r}")
    return number

"""One cell's value and error, in tugcore's units."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.headings import LONGEST_HEADING
from tugcore.inputs.numbers import Numbers
from tugcore.inputs.tables.labels import without_marks
from tugcore.inputs.vocabulary import COUNT
from tugcore.units import conversion, is_unit, measures, scaled, unit_of

# What cargos do, generously. A value outside is asked about.
_USUAL = {
    "µm": (0.01, 50),
    "µm/s": (0.005, 20),
    "s": (0.005, 200),
    "pN": (0.05, 100),
    "1/s": (1e-5, 10),
}
_KIND_OF_ERROR = re.compile(r" ?\(?\b(s\.?d|s\.?e\.?m|se)\b\.?\)?$", re.IGNORECASE)
_SIGNIFICANCE = re.compile(r"(?<=[\d%)]) ?(?:\(?n\.?s\.?\)?|[a-d]{1,3}(?:,[a-d]){0,9})$")
_PLUS_MINUS = re.compile(r" ?(?:±|\+/-|\+-) ?")
_ENDS_IN_A_POWER = re.compile(r"((^|[x×* ])10|\b(s|min|m))\^-?\d++$")  # and so in no footnote


class Reading(NamedTuple):
    value: float
    error: float | None = None
    kind: str = ""  # of the error: sd or sem, if the cell says
    n: int = 0
    unit: str = ""  # as given


def is_usual(quantity: str, value: float) -> bool:
    if quantity.startswith(("exact", "attachment", "reversal_time", "event")):
        return True
    low, high = _USUAL.get(unit_of(quantity), (0, math.inf))
    may_be_zero = quantity.startswith(("net", "mean"))
    return (0 if may_be_zero else low) <= abs(value) <= high


def read_value(text: str, numbers: Numbers, quantity: str, unit: str) -> Reading:
    """A cell such as "610 ± 30** (n = 212)". `unit` is that of its labels."""
    if numbers.is_plain(text):
        return Reading(scaled(float(text), _factor(unit, quantity)), unit=unit)
    parts, kind = _parts(text)
    value, written = numbers.split(parts[0].rstrip("*"))
    error, error_unit = numbers.split(parts[1]) if len(parts) > 1 else (None, "")
    if written and not is_unit(written):
        raise InputError(f"{text!r} is unclear; write a value as 0.84, 0.84 ± 0.05 or 840 nm")
    # In "840 ± 50 nm" the one unit serves both numbers. In "42 ± 3 %" too, but only for a share.
    is_shared = error_unit != "%" or ("fraction" in quantity and value > 1)
    given = written or (error_unit if is_shared else "") or unit
    count = COUNT.search(text)
    reading = Reading(
        value=scaled(value, _factor(given, quantity)),
        kind=kind,
        n=int(count[1]) if count else 0,
        unit=given,
    )
    if error is None:
        return reading
    return reading._replace(error=_error(error, error_unit, quantity, of=reading))


def read_error(text: str, numbers: Numbers, quantity: str, unit: str, of: Reading) -> Reading:
    """Give a value the error that another cell holds."""
    parts, kind = _parts(text)
    number, written = numbers.split(parts[-1])
    return of._replace(error=_error(number, written or unit, quantity, of), kind=kind)


@lru_cache(256)
def _factor(unit: str, quantity: str) -> float:
    return conversion(unit, unit_of(quantity))


def _parts(text: str) -> tuple[list[str], str]:
    """What stands before and after any ±, and the kind of error that the cell names."""
    if len(text) > LONGEST_HEADING:
        raise InputError(f"{text[:20]!r}… is not a number; write one, or leave it empty")
    text = _without_marks(COUNT.sub("", text))
    kind = ""
    found = _KIND_OF_ERROR.search(text)
    if found:
        text = _without_marks(text[: found.start()])
        kind = "sd" if "d" in found[1].lower() else "sem"
    return _PLUS_MINUS.split(text.strip(), maxsplit=1), kind


def _without_marks(text: str) -> str:
    return text if _ENDS_IN_A_POWER.search(text) else _SIGNIFICANCE.sub("", without_marks(text))


def _error(number: float, own_unit: str, quantity: str, of: Reading) -> float:
    unit = own_unit or of.unit
    if measures(unit, "") and not measures(of.unit, ""):  # in per cent of the value
        return abs(of.value) * scaled(number, 0.01)
    return scaled(number, _factor(unit, quantity))

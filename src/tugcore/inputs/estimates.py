"""From the cells that give one quantity of one condition to its value and standard error."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.cells import Cell, Numbers
from tugcore.inputs.units import conversion, is_unit, measures, scaled, unit_of
from tugcore.inputs.vocabulary import COUNT, MARKS

# What cargos do, generously. A value outside is asked about.
_USUAL = {
    "µm": (0.01, 50),
    "µm/s": (0.005, 20),
    "s": (0.005, 200),
    "pN": (0.05, 100),
    "1/s": (1e-5, 10),
}
_KIND_OF_ERROR = re.compile(r"\s*\(?\b(s\.?d|s\.?e\.?m|se)\b\.?\)?$", re.IGNORECASE)
_SIGNIFICANCE = re.compile(r"(?<=[\d%)]) ?(?:\(?n\.?s\.?\)?|[a-d]{1,3}(?:,[a-d])*)$")


class Reading(NamedTuple):
    """One cell's numbers, in tugcore's units."""

    cell: Cell
    value: float
    error: float | None = None
    kind: str = ""  # of the error: sd or sem, if the cell or its labels say
    n: int = 0
    unit: str = ""  # as given


class Hints(NamedTuple):
    """What the text around a table says."""

    units: dict[str, Cell]
    kinds: set[str]
    counts: set[int]


def hints_in(cells: Iterable[Cell]) -> Hints:
    hints = Hints({}, set(), set())
    kinds = {"sd": r"s\.?d|standard deviations?", "sem": r"s\.?e\.?m|standard errors?"}
    for cell in cells:
        for word in re.findall(r"(?<![\d\w/])(?<!\d )[^\W\d]{2,}(?:/\w+)?", cell.text):
            if is_unit(word):
                hints.units.setdefault(word, cell)
        for kind, words in (kinds | {"interval": "ci|confidence intervals?"}).items():
            if re.search(rf"(?i)(±|\+/-|errors?|bars?|values?|means?)\W.*\b({words})\b", cell.text):
                hints.kinds.add(kind)
        hints.counts.update(map(int, COUNT.findall(cell.text)))
    return hints


def is_usual(quantity: str, value: float) -> bool:
    if quantity.startswith(("exact", "attachment", "reversal_time", "event")):
        return True
    low, high = _USUAL.get(unit_of(quantity), (0, math.inf))
    return low * (not quantity.startswith(("net", "mean"))) <= abs(value) <= high


def read_cell(
    cell: Cell, numbers: Numbers, quantity: str, unit: str, of: Reading | None = None
) -> Reading:
    """A cell such as "610 ± 30** (n = 212)". If it holds an error alone, `of` is its value."""
    count = int(found[1]) if (found := COUNT.search(cell.text)) else 0
    text, kind = _without_marks(COUNT.sub("", cell.text)), ""
    if found := _KIND_OF_ERROR.search(text):
        text, kind = (
            _without_marks(text[: found.start()]),
            "sd" if "d" in found[1].lower() else "sem",
        )
    first, *second = re.split(r"\s*(?:±|\+/-|\+-)\s*", text.strip(), maxsplit=1)
    if of:
        return of._replace(
            error=_error(*numbers.split((second or [first])[0]), unit, quantity, of), kind=kind
        )
    value, written = numbers.split(first.rstrip("*"))
    error, error_unit = numbers.split(second[0]) if second else (None, "")
    # In "840 ± 50 nm" the one unit serves both numbers. In "42 ± 3 %" too, but only for a share.
    shared = error_unit if error_unit != "%" or ("fraction" in quantity and value > 1) else ""
    given = written or shared or unit
    if written and not is_unit(written):
        raise InputError(f"{cell.text!r} is unclear; write a value as 0.84, 0.84 ± 0.05 or 840 nm")
    reading = Reading(
        cell, scaled(value, conversion(given, unit_of(quantity))), None, kind, count, given
    )
    return (
        reading
        if error is None
        else reading._replace(error=_error(error, error_unit, "", quantity, reading))
    )


def _without_marks(text: str) -> str:
    is_power = re.search(r"((^|[x×* ])10|\b(s|min|m))\^-?\d+$", text)  # and so no footnote
    return text if is_power else _SIGNIFICANCE.sub("", re.sub(MARKS, "", text))


def _error(number: float, written: str, labelled: str, quantity: str, of: Reading) -> float:
    unit = written or labelled or of.unit
    if measures(unit, "") and not measures(of.unit, ""):
        return abs(of.value) * scaled(number, 0.01)
    return scaled(number, conversion(unit, unit_of(quantity)))

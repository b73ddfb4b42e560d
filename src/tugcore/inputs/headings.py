"""A heading's words, and its unit."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from tugcore.units import is_camera_unit, is_unit, tidy

LONGEST_HEADING = 200  # letters. Longer text names nothing, so no pattern has to search it.
_BRACKETS = re.compile(r"[(\[](?![+-][)\]])([^()\[\]]*+)[)\]]")
_BEFORE_A_UNIT = re.compile(r",| in | / |(?=/)|(?=\bper )|[ _]")


class Heading(NamedTuple):
    text: str
    word: str  # its keyword, without the unit
    unit: str  # as written, whether known or not


class UnitPlace(NamedTuple):
    rest: str
    unit: str
    is_set_off: bool  # by brackets, so that it is a unit whatever the rest is


def keyword(text: str) -> str:
    """A heading or a name without its letter case and punctuation: "Run length (+)" too."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", tidy(text)).lower()
    text = re.sub(r"\(?-\)?$", " minus", text)
    text = re.sub(r"\(?\+\)?$", " plus", text)
    return re.sub(r"[\W_]+", "_", text).strip("_")


def unit_places(text: str) -> Iterator[UnitPlace]:
    """Each part that may be the unit: in brackets from the last on, then ever shorter endings."""
    for found in reversed(list(_BRACKETS.finditer(text))):
        rest = f"{text[: found.start()]} {text[found.end() :]}"
        yield UnitPlace(rest.strip(" ,"), found[1].strip(), is_set_off=True)
    share = re.match(r"%|[Pp]ercent\b", text)
    if share:
        yield UnitPlace(text[share.end() :].strip(" ,"), share[0], is_set_off=True)
    for found in _BEFORE_A_UNIT.finditer(text):
        rest = text[: found.start()].strip(" ,")
        if rest and not rest[-1].isdigit():  # "drug 5 µM" is a name
            yield UnitPlace(rest, text[found.end() :].strip(), is_set_off=False)


@lru_cache(4096)
def read_heading(given: str) -> Heading:
    """A heading such as "Force [pN]", "velocity_nm_s" or "x (furlong)"."""
    text = tidy(given).lstrip("# ").replace("Â°", "").replace("°", "")
    if len(text) > LONGEST_HEADING:
        return Heading(text, "", "")
    for rest, unit, is_set_off in unit_places(text):
        if rest and (is_set_off or is_unit(unit) or is_camera_unit(unit)):
            return Heading(text, keyword(rest), unit or "unknown")
    return Heading(text, keyword(text), "")

"""Numbers with units, converted to pN, s, µm and µm/s."""

import math
import re
import unicodedata
from functools import lru_cache

from tugcore.errors import InputError


def _spelt(factors: dict[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in factors.items() for word in words.split()}


_TIME = _spelt(
    {
        "s sec secs second seconds": 1.0,
        "ms msec msecs millisec millisecond milliseconds": 1e-3,
        "us usec microsecond microseconds": 1e-6,
        "ns nsec nanosecond nanoseconds": 1e-9,
        "min mins minute minutes": 60.0,
        "h hr hour hours": 3600.0,
    }
)
_LENGTH = _spelt(
    {
        "um micron microns micrometer micrometers micrometre micrometres": 1.0,
        "nm nanometer nanometers nanometre nanometres": 1e-3,
        "mm millimeter millimeters millimetre millimetres": 1e3,
    }
)
# For each of tugcore's units, the spellings that convert to it and their factors.
_UNITS: dict[str, dict[str, float]] = {
    "": {"%": 0.01, "percent": 0.01},
    "pN": {"pn": 1.0, "piconewton": 1.0, "piconewtons": 1.0, "fn": 1e-3, "nn": 1e3},
    "s": _TIME,
    "µm": _LENGTH,
    "1/s": {f"/{time}": 1 / factor for time, factor in _TIME.items()}
    | {"hz": 1.0, "khz": 1e3, "fps": 1.0, "frames/s": 1.0},
    "µm/s": {f"{a}/{b}": x / t for a, x in _LENGTH.items() for b, t in _TIME.items()},
    "µm²/s": {"um2/s": 1.0, "nm2/s": 1e-6},
    "pN/µm": {"pn/um": 1.0, "pn/nm": 1e3, "n/m": 1e6},
    "pN·s/µm": {"pns/um": 1.0, "pns/nm": 1e3, "ns/m": 1e6},
}
_ALL_SPELLINGS = frozenset().union(*_UNITS.values())
# The first of these words that a name contains gives its unit.
_UNIT_BY_WORD = (
    ("spread", ""),
    ("share", ""),
    ("force_ratio", ""),
    ("velocity", "µm/s"),
    ("force", "pN"),
    ("rate", "1/s"),
    ("frequency", "1/s"),
    ("time", "s"),
    ("length", "µm"),
    ("distance", "µm"),
    ("_run_", "µm"),
    ("diffusion", "µm²/s"),
    ("stiffness", "pN/µm"),
    ("_size", "µm"),
    ("drag", "pN·s/µm"),
    ("friction", "pN·s/µm"),
    ("density", "1/µm"),
    ("flux", "1/(µm·s)"),
)
# A species' name is the user's own, and says nothing of a unit.
_OF_A_SPECIES = re.compile(
    r"[\w-]+\.(?=[a-z_]+$)|(?:^|/)(?:n|mean_n|mean_bound|trap_bound)_[\w-]+$"
)
_LONGEST_UNIT = 40  # letters
_RAISED = re.compile(r"(?<=\d)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PLAIN_LETTERS = str.maketrans({**dict.fromkeys("−–—‐", "-"), "\u200b": None, "\ufeff": None})
_MICRO = re.compile(r"[â¬]?μ|î1⁄4|\\u00b5|\\u03bc|&#181;|&micro;")  # also as exports garble it
_COUNTED = re.compile(r"^(?:1|#|no\.?|number|counts?|events?)/")
_CAMERA_UNIT = re.compile(r"(?:px|pix|pixels?|frames?)(?:/\w+)?|\w*/(?:px|pix|pixel|frame)s?")
_POWER_OF_TEN = re.compile(r"^(?:([\d.]++) ?[x×*] ?)?10\^")
_NUMBER = re.compile(r"([+-]?(?:\d[\d_]*+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)", re.IGNORECASE)


@lru_cache(1024)
def unit_of(name: str) -> str:
    """The unit of a parameter, a camera setting or a quantity; empty if it has none."""
    name = _OF_A_SPECIES.sub("", name)
    return next((unit for word, unit in _UNIT_BY_WORD if word in name), "")


def tidy(text: str) -> str:
    """Text with its typographic variants, such as minus signs and hard spaces, made plain."""
    if not text.isascii():
        text = _RAISED.sub(r"^\g<0>", text)  # or 610² would become 6102
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN_LETTERS)
    return " ".join(text.split())


@lru_cache(4096)
def _spelling(given: str) -> str:
    """One spelling for "µm s⁻¹", "um_per_s" and "µm/s"."""
    if len(given) > _LONGEST_UNIT:
        return given
    spelling = _MICRO.sub("u", tidy(given).lower())
    spelling = re.sub(r"per[ _]", "/", spelling)
    spelling = re.sub(r"[_/]+", "/", re.sub(r"[\s^*·⋅()\[\]]", "", spelling))
    spelling = re.sub(r"[./]?(min|sec|s)-1$", r"/\1", spelling)
    return _COUNTED.sub("/", spelling)


def is_unit(text: str) -> bool:
    return len(text) <= _LONGEST_UNIT and _spelling(text) in _ALL_SPELLINGS


def is_camera_unit(text: str) -> bool:
    """Whether it counts pixels or frames, whose size only the user knows."""
    is_short = len(text) <= _LONGEST_UNIT
    return is_short and not is_unit(text) and bool(_CAMERA_UNIT.fullmatch(_spelling(text)))


def measures(given: str, unit: str) -> bool:
    """Whether `given` is `unit` or a multiple of it."""
    return _spelling(given) in _UNITS[unit]


def conversion(given: str, unit: str) -> float:
    """The factor that turns a number in the unit `given` into one in `unit`."""
    spelling = _spelling(given)
    if not spelling:
        return 1.0
    if spelling not in _UNITS[unit]:
        mend = f"use {unit} or a multiple of it" if unit else "this number has no unit"
        raise InputError(f"unknown unit {given!r}; {mend}")
    return _UNITS[unit][spelling]


def scaled(number: float, factor: float) -> float:
    """A converted number, rounded so that 72 nm/s and 0.072 are the same double."""
    return number if factor == 1 else float(f"{number * factor:.15g}")


def read_number(value: object, unit: str) -> float:
    """A number, or text such as "1e6", "10^6 s" or "72 nm/s"."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = repr(value)
    text = _POWER_OF_TEN.sub(lambda power: f"{power[1] or 1}e", tidy(str(value)))
    match = _NUMBER.fullmatch(text) if isinstance(value, str) else None
    number = float(match[1].replace("_", "")) if match else math.nan
    if not match or not math.isfinite(number):
        example = f"1.5 {unit}".strip()
        raise InputError(f"{value!r} is not a number; write one such as {example}")
    if re.match(r",\d", match[2]):
        raise InputError(f"{value!r} has a comma; use a decimal point and no thousands separator")
    return scaled(number, conversion(match[2], unit))

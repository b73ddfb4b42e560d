"""Numbers with units, converted to pN, s, µm and µm/s."""

import math
import re
import unicodedata

from tugcore.errors import InputError

_TIME = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
_TIME |= {"msec": 1e-3, "minute": 60.0, "minutes": 60.0, "hour": 3600.0}
_LENGTH = {"um": 1.0, "micron": 1.0, "microns": 1.0, "micrometer": 1.0, "nm": 1e-3, "mm": 1e3}
# For each of tugcore's units, the spellings that convert to it and their factors.
_UNITS: dict[str, dict[str, float]] = {
    "": {"%": 0.01, "percent": 0.01},
    "pN": {"pn": 1.0, "fn": 1e-3, "nn": 1e3},
    "s": _TIME,
    "µm": _LENGTH,
    "1/s": {f"/{time}": 1 / factor for time, factor in _TIME.items()}
    | {"hz": 1.0, "khz": 1e3, "fps": 1.0, "frames/s": 1.0},
    "µm/s": {f"{a}/{b}": x / t for a, x in _LENGTH.items() for b, t in _TIME.items()},
    "µm²/s": {"um2/s": 1.0, "nm2/s": 1e-6},
    "pN/µm": {"pn/um": 1.0, "pn/nm": 1e3, "n/m": 1e6},
    "pN·s/µm": {"pns/um": 1.0, "pns/nm": 1e3, "ns/m": 1e6},
}
# The first of these words that a name contains gives its unit.
_UNIT_BY_WORD = (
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
    ("step_size", "µm"),
    ("drag", "pN·s/µm"),
    ("density", "1/µm"),
    ("flux", "1/(µm·s)"),
)
_RAISED = re.compile(r"(?<=\d)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(r"([+-]?(?:\d[\d_]*\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)", re.IGNORECASE)


def unit_of(name: str) -> str:
    """The unit of a parameter, a camera setting or a quantity; empty if it has none."""
    return next((unit for word, unit in _UNIT_BY_WORD if word in name), "")


def tidy(text: str) -> str:
    """Text with its typographic variants, such as minus signs and hard spaces, made plain."""
    text = _RAISED.sub(r"^\g<0>", text)  # or 610² would become 6102
    text = unicodedata.normalize("NFKC", text).translate(dict.fromkeys(map(ord, "−–—‐"), "-"))
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())


def _spelling(given: str) -> str:
    spelling = tidy(given).lower().replace("μ", "u").replace("per ", "/")
    spelling = re.sub(r"[\s^*·⋅()\[\]]", "", spelling)
    return re.sub(r"\.?(min|sec|s)-1$", r"/\1", spelling).replace("1/", "/")


def is_unit(text: str) -> bool:
    return any(_spelling(text) in spellings for spellings in _UNITS.values())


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
    text = re.sub(r"^(?:([\d.]+) ?[x×*] ?)?10\^", lambda m: f"{m[1] or 1}e", tidy(str(value)))
    match = _NUMBER.fullmatch(text) if isinstance(value, str) else None
    if not match or not math.isfinite(number := float(match[1].replace("_", ""))):
        raise InputError(f"{value!r} is not a number; write one such as {f'1.5 {unit}'.strip()}")
    if re.match(r",\d", match[2]):
        raise InputError(f"{value!r} has a comma; use a decimal point and no thousands separator")
    return scaled(number, conversion(match[2], unit))

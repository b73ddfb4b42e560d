"""Numbers, lists and conclusions, as people read them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from tugcore.units import unit_of

_NARROW = 0.25  # of its value: the width of an interval that two digits would blur
_STEPS_AN_INTERVAL = 2  # of the last digit, at least
_MOST_DIGITS = 6
_BULLET = "\n- "


class Conclusion(NamedTuple):
    """A finding in one or two sentences, and the counts, tests and assumptions behind it."""

    finding: str
    details: Sequence[str] = ()

    def __str__(self) -> str:
        return _BULLET.join([self.finding, *filter(None, self.details)])

    @classmethod
    def from_text(cls, text: str) -> "Conclusion":
        finding, *details = text.split(_BULLET)
        return cls(finding, details)


def number(value: float, digits: int = 2) -> str:
    """Without an exponent."""
    if not value or not math.isfinite(value):
        return f"{value:g}"
    rounded = float(f"{value:.{digits}g}")
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)
    return f"{rounded:.{decimals}f}".replace("-", "−")


def as_factor(value: float) -> str:
    """Just above 1, two digits would hide the change."""
    return f"{value:.2f}" if 0.995 < value < 1.5 else number(value)


def amount(name: str, value: float, with_unit: bool = True, digits: int = 2) -> str:
    if "fraction" in name or name.startswith("share"):
        return f"{100 * value:.0f}{' %' if with_unit else ''}"
    unit = unit_of(name) if with_unit else ""
    return f"{number(value, digits)} {unit}".strip().replace(" 1/s", "/s")


def digits_for(low: float, high: float, least: int) -> int:
    """Enough significant digits to show the width of an interval."""
    if not 0 < high - low < math.inf:
        return least
    first_place = math.floor(math.log10(max(abs(low), abs(high))))
    last_place = math.floor(math.log10((high - low) / _STEPS_AN_INTERVAL))
    return min(max(first_place - last_place + 1, least), _MOST_DIGITS)


def with_interval(name: str, value: float, low: float, high: float) -> str:
    """Such as "0.80 µm/s (0.61 to 1.0)"."""
    digits = digits_for(low, high, least=3 if high - low < _NARROW * abs(value) else 2)
    ends = " to ".join(amount(name, end, with_unit=False, digits=digits) for end in (low, high))
    return f"{amount(name, value, digits=digits)} ({ends})"


def factors_between(low: float, high: float) -> str:
    """Such as "0.82 to 1.20"."""
    if as_factor(low) != as_factor(high):
        return f"{as_factor(low)} to {as_factor(high)}"
    digits = digits_for(low, high, least=3)
    return f"{number(low, digits)} to {number(high, digits)}"


def percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def at_most_percent(share: float) -> str:
    """Rounded up, since it is quoted as a limit."""
    return f"{max(math.ceil(100 * share - 1e-9), 1)} %"


def chance(p_value: float) -> str:
    return "p < 0.001" if p_value < 1e-3 else f"p = {p_value:.1g}"


def listed(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def first_few(names: Sequence[str], most: int) -> str:
    """Such as "a, b and 3 more"."""
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def quoted(name: str) -> str:
    """A name that the user gave. It may be a word such as "one", so a sentence sets it off."""
    return f"'{' '.join(str(name).split())}'"


def word_count(lines: Iterable[str]) -> int:
    return sum(len(line.split()) for line in lines)


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def numbers_in_words(numbers: Mapping[str, int]) -> str:
    """From n_plus, n_minus and the like: such as "2 against 6 with 2 kin2"."""
    counts = {name.removeprefix("n_"): count for name, count in numbers.items()}
    pair = [counts.pop("plus"), counts.pop("minus")]
    if not counts:
        return " against ".join(str(count) for count in pair if count)
    others = listed([f"{count} {name}" for name, count in counts.items()])
    return f"{pair[0]} against {pair[1]} with {others}"


def counted_tracks(tracks: int, points: int, replicates: int) -> str:
    in_replicates = f" in {replicates} replicates" if replicates > 1 else ""
    return f"{tracks} track{'s' * (tracks != 1)}{in_replicates}, with {points:,} points in all"

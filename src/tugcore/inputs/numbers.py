"""The numbers in cells, with decimal points or commas."""

import re
from collections.abc import Iterable
from functools import cached_property

from tugcore.errors import InputError
from tugcore.units import read_number

MISSING = frozenset(
    ["", "-", "--", ".", "?", "n/a", "na", "n.a.", "nan", "nd", "n.d.", "none", "null", "#n/a"]
)
_DIGITS = re.compile(r"[+-]?[.,]*+\d[\d.,]*+")
_BARE = re.compile(r"[+-]?[.,]*+\d[\d.,]*+(?:[eE][+-]?\d++)?")
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?")
_POWER = re.compile(r"[eE][+-]?\d+| ?[x×*] ?10\^([+-]?\d+)")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_BOTH_MARKS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3}){0,4}(?!\1)[.,]\d+")
# Thousands that are parted by a space or an apostrophe, as French and Swiss spreadsheets do.
_GROUP_MARK = re.compile("[ \u00a0\u202f\u2009'’]")
_GROUPED = re.compile(
    rf"(?<![^\s±])[+−-]?[1-9]\d{{0,2}}(?:{_GROUP_MARK.pattern}\d{{3}}){{1,4}}(?!\d)(?:,\d+)?"
)
_MAY_BE_TWO_NUMBERS = re.compile(r"\D?\d+(?: [1-9]\d\d)+")  # as "840 120" may


def without_grouping(text: str) -> str:
    """2000,5 for "2 000,5", in a cell that begins with a number."""
    if not (text.lstrip(" +−-")[:1].isdigit() and _GROUP_MARK.search(text)):
        return text

    def joined(found: re.Match[str]) -> str:
        return (
            found[0] if _MAY_BE_TWO_NUMBERS.fullmatch(found[0]) else _GROUP_MARK.sub("", found[0])
        )

    return _GROUPED.sub(joined, text)


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_number(text: str) -> bool:
    """Whether it begins with one, as "840 ± 50 nm" does."""
    return _DIGITS.match(text) is not None


def is_bare_number(text: str) -> bool:
    return _BARE.fullmatch(text) is not None


def stored_number(value: float) -> str:
    """A number that was stored as one is never ambiguous, so it must not look like thousands."""
    text = f"{value:.15g}" if value % 1 == 0 else repr(value)
    return f"{text}0" if text[-4:-3] == "." else text


class Numbers:
    """Reads the numbers of one table, whose own cells settle what a comma or a point means.

    Args:
        texts: those cells.
        likely_mark: the decimal mark to assume if none of them settles it.
    """

    def __init__(self, texts: Iterable[str], likely_mark: str = ".") -> None:
        self._texts = list(texts)
        self._likely_mark = likely_mark

    @cached_property
    def has_decimal_commas(self) -> bool:
        return self._shows(",") or (self._likely_mark == "," and not self._has_decimal_points)

    @cached_property
    def _has_decimal_points(self) -> bool:
        return self._shows(".")

    def split(self, text: str) -> tuple[float, str]:
        """The number that starts a text, and what follows it."""
        if self.is_plain(text):
            return float(text), ""
        text = re.sub(r"^10\^", "1e", text)
        digits = _DIGITS.match(text)
        if not digits:
            raise InputError(f"{text!r} is not a number; write one such as 1.5, or leave it empty")
        rest = text[digits.end() :]
        if self.has_decimal_commas and _GROUPED.match(text):  # such a table parts its thousands
            return self.split(text.replace(" ", "", 1))
        if re.match(r"[ '](?!1/)\d", rest):
            raise InputError(f"{text!r} is ambiguous; write it without a thousands separator")
        exponent = ""
        power = _POWER.match(rest)
        if power:
            exponent = f"e{power[1]}" if power[1] else power[0]
            rest = rest[power.end() :]
        return read_number(self._with_point(digits[0]) + exponent, ""), rest.strip()

    def is_plain(self, text: str) -> bool:
        """Whether `float` reads it rightly, which is much quicker."""
        return _PLAIN.fullmatch(text) is not None and not self.has_decimal_commas

    def _shows(self, mark: str) -> bool:
        """Whether some number has this mark where it cannot part thousands."""
        for text in self._texts:
            if mark not in text or not is_number(text):
                continue
            for part in text.split("±"):
                found = _DIGITS.match(part.strip())
                digits = found[0].rstrip(",") if found else ""
                if _WITH_BOTH_MARKS.fullmatch(digits):
                    if digits.rstrip("0123456789").endswith(mark):
                        return True
                elif digits.count(mark) == 1 and not _MAY_BE_THOUSANDS.fullmatch(digits):
                    return True
        return False

    def _with_point(self, digits: str) -> str:
        grouped = _WITH_BOTH_MARKS.fullmatch(digits)
        if grouped:
            return digits.replace(grouped[1], "").replace(",", ".")
        marks = re.sub(r"[^.,]", "", digits)
        if len(marks) > 1:
            raise InputError(f"{digits!r} is ambiguous; write it without a thousands separator")
        if _MAY_BE_THOUSANDS.fullmatch(digits) and not self._is_decimal(marks):
            whole = digits.replace(marks, "")
            raise InputError(
                f"{digits!r} is ambiguous; write {whole}, or {digits}0 if it is a decimal"
            )
        return digits.replace(",", ".")

    def _is_decimal(self, mark: str) -> bool:
        if mark == ".":
            return not self.has_decimal_commas
        return self.has_decimal_commas and not self._has_decimal_points

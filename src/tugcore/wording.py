"""Numbers and lists, as a sentence gives them."""

import math
from collections.abc import Sequence

from tugcore.inputs.units import unit_of


def number(value: float) -> str:
    """With two digits, and without an exponent."""
    if not value or not math.isfinite(value):
        return f"{value:g}"
    rounded = float(f"{value:.2g}")
    decimals = max(1 - math.floor(math.log10(abs(rounded))), 0)
    return f"{rounded:.{decimals}f}".replace("-", "−")


def as_factor(value: float) -> str:
    """Just above 1, two digits would hide the change."""
    return f"{value:.2f}" if 0.995 < value < 1.5 else number(value)


def amount(name: str, value: float, with_unit: bool = True) -> str:
    if "fraction" in name or name.startswith("share"):
        return f"{100 * value:.0f}{' %' if with_unit else ''}"
    return f"{number(value)} {unit_of(name) if with_unit else ''}".strip()


def span(name: str, low: float, high: float) -> str:
    return f"{amount(name, low, with_unit=False)} to {amount(name, high, with_unit=False)}"


def percent(share: float) -> str:
    """Rounded up, since it is quoted as a limit."""
    return f"{max(math.ceil(100 * share - 1e-9), 1)} %"


def chance(p_value: float) -> str:
    return "p < 0.001" if p_value < 1e-3 else f"p = {p_value:.1g}"


def listed(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."

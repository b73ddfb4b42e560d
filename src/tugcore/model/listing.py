"""What sets a cargo, listed for its user: all of it, or where cargos differ."""

import math
from collections.abc import Iterable
from itertools import product
from typing import Any

from tugcore.model.cargo import Cargo, settings_of
from tugcore.model.motor import TABLES
from tugcore.units import unit_of


def listing_of(cargo: Cargo) -> dict[str, Any]:
    """All that has an effect: numbers, the load sharing, and any measured laws."""
    found: dict[str, Any] = {
        name: value for name, value in settings_of(cargo).items() if not math.isnan(value)
    }
    found |= {"coordination": cargo.coordination, "load_sharing": cargo.load_sharing}
    for name, table in product(cargo.species, TABLES):
        if law := getattr(cargo.species[name].motor, table, None):
            found[f"{name}.{table}"] = law
    for name, each in cargo.others.items():
        found[f"{name}.direction"] = each.direction or "none"
    empty = tuple(f"{name}." for name, each in cargo.species.items() if not each.number)
    return {name: value for name, value in found.items() if not name.startswith(empty)}


def differing(listings: Iterable[dict[str, Any]]) -> list[str]:
    """The names whose values are not the same in all."""
    first, *others = listings
    names = dict.fromkeys(name for listing in (first, *others) for name in listing)
    return [
        name
        for name in names
        if not all(_is_same(first.get(name), other.get(name)) for other in others)
    ]


def as_listed(name: str, value: Any, with_unit: bool = False) -> str:
    if value is None or isinstance(value, str):
        return value or "none"
    if isinstance(value, tuple):
        measured = [y for _, y in value]
        return f"{len(value)} points from {min(measured):.3g} to {max(measured):.3g}"
    unit = unit_of(name) if with_unit else ""
    return f"{value:.6g} {unit}".strip().replace(" 1/s", "/s")


def _is_same(one: Any, other: Any) -> bool:
    are_numbers = isinstance(one, float) and isinstance(other, float)
    return math.isclose(one, other) if are_numbers else bool(one == other)

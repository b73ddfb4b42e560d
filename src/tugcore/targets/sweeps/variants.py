"""A sweep's axes that are no numbers. Each combination is a variant, with a grid of its own."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import product
from typing import Any

from tugcore.config.layers import Key
from tugcore.config.project import Project
from tugcore.errors import InputError
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.targets.sweeps.settings import VariantSettings

CHOICES = ("cargo", *TEAMS, "load_sharing")
_MOST_VARIANTS = 100


def plan_variants(
    project: Project, base: Any, axes: Mapping[str, Any], *keys: Key
) -> tuple[list[str], list[VariantSettings]]:
    """`base` is the sweep's `cargo`. Return the axes that the variants span, and those.

    They are any among CHOICES, and any that has the name of a species.
    """
    if base is None and "cargo" not in axes:
        raise project.layers.error((*keys, "cargo"), "this key is required; add it")
    cargo = None if base is None else project.given_cargo(base, *keys, "cargo")

    def options_of(axis: str) -> dict[str, Any]:
        with project.at(*keys, "axes", axis):
            return dict(_options(project, axis, axes[axis], *keys, "axes", axis))

    bases = options_of("cargo").values() if "cargo" in axes else [cargo]
    known = {*CHOICES, *(name for each in bases if each for name in each.others)}
    options = {axis: options_of(axis) for axis in axes if axis in known}
    combinations = list(product(*options.values()))
    if len(combinations) > _MOST_VARIANTS:
        raise InputError(
            f"{' and '.join(options)} give {len(combinations)} cargos, past the limit of "
            f"{_MOST_VARIANTS}; list fewer"
        )
    variants = []
    for labels in combinations:
        chosen = {axis: options[axis][label] for axis, label in zip(options, labels, strict=True)}
        variant = chosen.pop("cargo", cargo).changed(chosen) if chosen else cargo
        assert isinstance(variant, Cargo)
        variants.append(VariantSettings(labels=list(labels), cargo=asdict(variant)))
    return list(options), variants


def _options(project: Project, axis: str, given: Any, *keys: Key) -> Iterator[tuple[str, Any]]:
    """Names stand for themselves. Anything else needs a label."""
    if not isinstance(given, Mapping):
        names = given if isinstance(given, list) else [given]
        if not all(isinstance(name, str | int | float) for name in names):
            raise InputError("list names, or give each a label, as in {mine: …, theirs: …}")
        given = {str(name): str(name) for name in names}
    if not given or given.keys() >= {"start", "stop"}:
        raise InputError("list some names; this axis is no number, and has no range")
    for label, option in given.items():
        if axis == "cargo":
            option = project.given_cargo(option, *keys, label)
        elif axis != "load_sharing":
            option = project.given_motor(option, *keys, label)
        elif option not in ("equal", "elastic"):
            raise InputError(f"must be equal or elastic, not {option!r}")
        yield str(label), option

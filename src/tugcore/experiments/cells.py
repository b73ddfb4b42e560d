"""Cells that differ from each other, for `film`.

Planning a workflow imports this, so it imports nothing slow.
"""

from collections.abc import Mapping

import numpy as np

from tugcore.errors import InputError
from tugcore.model.cargo import Cargo, check_cargo, members, of_each_species, parameter_of
from tugcore.model.checks import check_seed, instance, not_negative, whole
from tugcore.model.species import ALL_OF_ANY

MAX_CELLS = 10_000
_WIDEST_SPREAD = 2.0  # cells would then differ by a factor of fifty either way
_STREAM = 1  # so that the cells' random numbers are not those of the tracks


def cargos_of_cells(
    cargo: Cargo, cells: int | None, spread: Mapping[str, float] | None, seed: int
) -> list[Cargo]:
    """Each parameter of `spread` is log-normal between them, with `cargo` as the median."""
    check_cargo(cargo)
    if cells is None:
        if spread:
            raise InputError("cell_spread needs cells; give their number")
        return [cargo]
    cells = whole("cells", cells, lowest=1, highest=MAX_CELLS)
    widths = _by_name(cargo, {} if spread is None else spread)
    random = np.random.default_rng([check_seed(seed), _STREAM])
    factors = random.lognormal(sigma=list(widths.values()), size=(cells, len(widths)))
    return [_scaled(cargo, dict(zip(widths, row, strict=True))) for row in factors]


def _by_name(cargo: Cargo, spread: Mapping[str, float]) -> dict[str, float]:
    """A bare motor parameter stands for one in each species."""
    instance("cell_spread", spread, Mapping, 'a dict such as {"unbinding_rate": 0.2}')
    widths = {}
    for given, width in spread.items():
        of_each = of_each_species(cargo, given, cargo.species) if given in ALL_OF_ANY else []
        for name in of_each or [str(given)]:
            parameter_of(cargo, name)
            if name.startswith("n_"):
                raise InputError(f"cell_spread cannot vary {name}; use motor_numbers: poisson")
            widths[name] = not_negative(f"the cell_spread of {given}", width)
            if widths[name] > _WIDEST_SPREAD:
                raise InputError(
                    f"the cell_spread of {given} is past the limit of {_WIDEST_SPREAD:g}; give it "
                    "as a share, such as 0.2 for 20 %"
                )
    return dict(sorted(widths.items()))


def _scaled(cargo: Cargo, factors: Mapping[str, float]) -> Cargo:
    changes: dict[str, float] = {}
    for name, factor in factors.items():
        names = {name, name.replace("forward_velocity", "backward_velocity")}
        for member in (member for each in names for member in members(each)):
            changes[member] = factor * changes.get(member, parameter_of(cargo, member))
    for species in cargo.species:
        backward = f"{species}.backward_velocity"
        if backward in changes:
            name = f"{species}.forward_velocity"
            forward = changes.get(name, parameter_of(cargo, name))
            changes[backward] = min(changes[backward], forward)
    return cargo.changed(changes, keep_backward_slope=False)

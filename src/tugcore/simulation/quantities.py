"""Any quantities of many cargos, each solved or simulated as it needs."""

from collections.abc import Sequence

import numpy as np

from tugcore.errors import InputError
from tugcore.exact.points import EVERYTHING, STEADY_ONLY, solve_points
from tugcore.model.camera import SIMULATED_QUANTITIES, Camera, simulated_quantities
from tugcore.model.cargo import Cargo
from tugcore.model.quantities import EXACT_QUANTITIES, TRANSPORT, bound_of_others
from tugcore.model.rows import cargo_row
from tugcore.model.sampling import BATCHES, MAX_FRAMES, Sampling
from tugcore.model.species import plain_name
from tugcore.simulation.estimates import ESTIMATED
from tugcore.simulation.many import event_rates, simulate_many
from tugcore.wording import listed

_BURN_IN = 0.01  # of a simulation's duration
_MISSING = (np.nan, np.nan, 0)


def quantities_of(
    cargos: Sequence[Cargo],
    quantities: Sequence[str],
    camera: Camera,
    events: float,
    seeds: Sequence[int],
) -> np.ndarray:
    """By cargo and quantity: the value, its standard error, and the samples of a simulation.

    The cargos differ only in their numbers, and not in their laws or their load sharing. The length
    of a simulation is set in events, so that no cargo costs more than another.
    """
    base = cargos[0]
    quantities = [_as_the_cargo_has_it(name, base) for name in quantities]
    rows = np.array([cargo_row(cargo) for cargo in cargos])
    found = np.full((len(rows), len(quantities), len(_MISSING)), _MISSING)
    is_simulated = np.isin(quantities, simulated_quantities(base.is_elastic))
    if not is_simulated.all():
        columns = EVERYTHING if set(quantities) & set(TRANSPORT) else STEADY_ONLY
        solved = solve_points(base, rows, columns)
        for place in np.flatnonzero(~is_simulated).tolist():
            found[:, place] = 0, 0, np.nan
            found[:, place, 0] = solved[quantities[place]]
    if is_simulated.any():
        with np.errstate(over="ignore"):
            seconds = events / np.maximum(event_rates(base, rows), np.finfo(float).tiny)
            frames = np.minimum(seconds * camera.frame_rate, MAX_FRAMES / 2)
        filmed = np.flatnonzero(frames > BATCHES).tolist()
        durations = frames[filmed] / camera.frame_rate
        samplings = [Sampling(each, burn_in=_BURN_IN * each) for each in durations.tolist()]
        estimates = simulate_many(base, rows[filmed], samplings, [seeds[k] for k in filmed], camera)
        for place in np.flatnonzero(is_simulated).tolist():
            found[filmed, place] = estimates[:, ESTIMATED.index(quantities[place])]
    return found


def _as_the_cargo_has_it(quantity: str, cargo: Cargo) -> str:
    """A table need not spell a species' name as the cargo does."""
    if quantity in SIMULATED_QUANTITIES or quantity in EXACT_QUANTITIES:
        return quantity
    for name in bound_of_others(cargo):
        if plain_name(name) == plain_name(quantity):
            return name
    species = listed(list(cargo.species))
    raise InputError(f"{quantity} is of no species of this cargo, which has {species}; rename it")

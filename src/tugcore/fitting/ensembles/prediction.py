"""Quantities of an ensemble's cargos."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from tugcore.errors import InputError, suggest
from tugcore.exact.trapped import force_distribution
from tugcore.fitting.seeds import derived_seed
from tugcore.model.camera import SIMULATED_QUANTITIES, Camera, simulated_quantities
from tugcore.model.cargo import Cargo
from tugcore.model.checks import instance
from tugcore.model.quantities import MOTILITY_STATES, exact_quantities
from tugcore.model.sampling import MAX_EVENTS
from tugcore.model.trap import Trap, trap_quantities
from tugcore.simulation.quantities import quantities_of


def predicted(
    cargos: Sequence[Cargo],
    quantities: Iterable[str],
    *,
    camera: Camera,
    trap: Trap | None,
    events: float,
    seed: int,
) -> pd.DataFrame:
    """As `Ensemble.predict`."""
    instance("quantities", quantities, Iterable, "a list of names")
    names = list(dict.fromkeys([quantities] if isinstance(quantities, str) else quantities))
    in_a_trap = trap_quantities(cargos[0])
    known = (*exact_quantities(cargos[0]), *SIMULATED_QUANTITIES, *in_a_trap)
    for name in names:
        if name not in known:
            raise InputError(f"unknown quantity {name!r}; {suggest(name, known)}")
        if name in in_a_trap and trap is None:
            raise InputError(f"{name} needs a trap; add one, such as trap=Trap(stiffness=50)")
    if events * len(cargos) > MAX_EVENTS:
        raise InputError(f"all members together are past {MAX_EVENTS:g} events; lower events")
    unheld = [name for name in names if name not in in_a_trap]
    seeds = [derived_seed(seed, "prediction", member) for member in range(len(cargos))]
    found = quantities_of(cargos, unheld, camera, events, seeds)
    table = pd.DataFrame(found[:, :, 0], columns=unheld)
    if trap and unheld != names:
        table = table.join(
            pd.DataFrame([force_distribution(each, trap).means() for each in cargos])
        )
    table = table[names]
    if "motility" in table:
        table["motility"] = np.take(MOTILITY_STATES, table["motility"].astype(int))
    for place, name in enumerate(unheld):
        if name in simulated_quantities(cargos[0].is_elastic):
            table[f"{name}_stderr"] = found[:, place, 1]
    return table.rename_axis("member")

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
from tugcore.model.quantities import EXACT_QUANTITIES, MOTILITY_STATES
from tugcore.model.sampling import MAX_EVENTS
from tugcore.model.trap import TRAP_QUANTITIES, Trap
from tugcore.simulation.quantities import quantities_of

_KNOWN = (*EXACT_QUANTITIES, *SIMULATED_QUANTITIES, *TRAP_QUANTITIES)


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
    for name in names:
        if name not in _KNOWN:
            raise InputError(f"unknown quantity {name!r}; {suggest(name, _KNOWN)}")
        if name in TRAP_QUANTITIES and trap is None:
            raise InputError(f"{name} needs a trap; add one, such as trap=Trap(stiffness=50)")
    if events * len(cargos) > MAX_EVENTS:
        raise InputError(f"all members together are past {MAX_EVENTS:g} events; lower events")
    unheld = [name for name in names if name not in TRAP_QUANTITIES]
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

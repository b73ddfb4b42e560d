"""The unbinding rate of a cargo's minus motor against load, read off the rate table."""

import numpy as np

from tugcore.model.rates import MINUS_UNBINDS, log_rates, rate_table
from tugcore.pipeline.settings import CargoSettings
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of

_LOADS = np.linspace(0, 5, 101)


def run(settings: CargoSettings, needs: Needs) -> Tables:
    alone = cargo_of(settings, needs).changed({"n_plus": 0, "n_minus": 1, "drag": 0})
    tables = [rate_table(alone.changed({"external_force": -load})) for load in _LOADS]
    rates = np.exp([log_rates(table)[1, MINUS_UNBINDS] for table in tables])
    force, rate = np.reshape(alone.minus.unbinding_table or [], (-1, 2)).T
    return {"law": {"force": _LOADS, "rate": rates}, "table": {"force": force, "rate": rate}}

"""The unbinding rate of a cargo's minus motor against load, read off the rate table."""

import numpy as np

from tugcore.model.rates import MINUS_UNBINDS, log_rates, rate_table
from tugcore.tasks.common import Needs, Params, Tables, cargo_of

_LOADS = np.linspace(0, 5, 101)


def run(params: Params, needs: Needs) -> Tables:
    alone = cargo_of(params, needs).changed({"n_plus": 0, "n_minus": 1, "drag": 0})
    tables = [rate_table(alone.changed({"external_force": -load})) for load in _LOADS]
    return {
        "law": {"force": _LOADS, "rate": np.exp([log_rates(t)[1, MINUS_UNBINDS] for t in tables])}
    }

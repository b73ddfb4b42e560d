"""The unbinding rate of a cargo's minus motor against load."""

import numpy as np

from tugcore.pipeline.settings import CargoSettings
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of

_LOADS = np.linspace(0, 5, 101)


def run(settings: CargoSettings, needs: Needs) -> Tables:
    motor = cargo_of(settings, needs).minus
    rates = motor.unbinding(_LOADS)
    force, rate = np.reshape(motor.unbinding_table or [], (-1, 2)).T
    return {"law": {"force": _LOADS, "rate": rates}, "table": {"force": force, "rate": rate}}

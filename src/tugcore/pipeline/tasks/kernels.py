"""Using each kernel once, which has numba compile it or load it from disk."""

from collections.abc import Callable

import numpy as np

from tugcore.exact.chains import chain_of
from tugcore.exact.characteristic import Lags, characteristic
from tugcore.exact.steady import steady_state
from tugcore.exact.transport import transport
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo
from tugcore.model.motor import MOTOR_PARAMETERS, Motor
from tugcore.model.rows import cargo_row
from tugcore.model.sampling import Sampling
from tugcore.simulation.many import simulate_many
from tugcore.simulation.simulate import simulate
from tugcore.simulation.trajectory import trajectory

_MOTOR = Motor(unbinding_table=None, velocity_table=None, **dict.fromkeys(MOTOR_PARAMETERS, 1.0))
_CARGO = Cargo(_MOTOR, _MOTOR, 1, 1)
_LAGS = Lags(lag=np.ones(1), wave=np.ones(1), interval=1, exposure=0)

USES: dict[str, Callable[[], object]] = {
    "solver": lambda: (steady_state(_CARGO), transport(_CARGO)),
    "simulator": lambda: (simulate(_CARGO, 1, burn_in=0), trajectory(_CARGO, 1, burn_in=0)),
    "many": lambda: simulate_many(
        _CARGO, cargo_row(_CARGO)[None], [Sampling(1, burn_in=0)], seeds=[0], camera=Camera()
    ),
    "characteristic": lambda: characteristic(chain_of(_CARGO, interval=1), _LAGS),
}

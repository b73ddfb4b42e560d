"""Have numba compile the solver or the simulator, by using it once."""

from tugcore import Cargo, Motor, simulate, steady_state, trajectory, transport
from tugcore.model.motor import MOTOR_PARAMETERS
from tugcore.pipeline.job import Job

with Job() as job:
    motor = Motor(unbinding_table=None, **dict.fromkeys(MOTOR_PARAMETERS, 1.0))
    cargo = Cargo(motor, motor, 1, 1)
    if job.option == "solver":
        steady_state(cargo)
        transport(cargo)
    else:
        simulate(cargo, duration=1)
        trajectory(cargo, duration=1)

"""Have numba compile the solver or the simulator, by using it once."""

from tugcore.pipeline.job import Job
from tugcore.pipeline.tasks.kernels import USES

with Job() as job:
    USES[job.option]()

"""Have numba compile one set of kernels, by using it once."""

from tugcore.pipeline.job import Job
from tugcore.pipeline.tasks.kernels import USES

with Job() as job:
    USES[job.option]()

"""Compute one batch of a sweep's points into the cache."""

import numpy as np

from tugcore.pipeline.job import Job
from tugcore.targets.sweeps.batches import run_batch
from tugcore.targets.sweeps.settings import SweepJob

with Job() as job:
    with np.load(job.inputs[0]) as work:
        mine = work["batch"] == int(job.option)
        batch = {column: work[column][mine] for column in work}
    run_batch(job.settings(SweepJob)["spec"], job.store.folder, batch)

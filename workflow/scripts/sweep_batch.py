"""Compute one batch of a sweep's points into the cache."""

import numpy as np

from tugcore.pipeline.job import open_job
from tugcore.sweeps.batches import run_batch

with open_job() as job:
    with np.load(job.inputs[0]) as work:
        mine = work["batch"] == int(job.option)
        batch = {column: work[column][mine] for column in work}
    run_batch(job.settings["spec"], job.store.folder, batch)

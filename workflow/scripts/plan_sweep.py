"""Share a sweep's uncached points among batches."""

import numpy as np

from tugcore.cache.files import replacing, write_text
from tugcore.pipeline.job import Job
from tugcore.targets.sweeps.batches import plan_batches
from tugcore.targets.sweeps.settings import SweepJob

with Job() as job:
    spec = job.settings(SweepJob)["spec"]
    work = plan_batches(spec, job.store.folder, batch_time=float(job.option))
    with replacing(job.named("work")[0]) as partial, partial.open("wb") as file:
        np.savez(file, allow_pickle=False, **work)
    batches = len(np.unique(work["batch"]))
    write_text(job.named("batches")[0], str(batches))

"""Share a sweep's uncached points among batches."""

import numpy as np

from tugcore.cache.files import replacing, write_text
from tugcore.pipeline.job import open_job
from tugcore.sweeps.batches import plan_batches

with open_job() as job:
    work = plan_batches(job.settings["spec"], job.store.folder, batch_time=float(job.option))
    with replacing(job.named("work")[0]) as partial, partial.open("wb") as file:
        np.savez(file, **work)
    write_text(job.named("batches")[0], str(work["batch"].max(initial=-1) + 1))

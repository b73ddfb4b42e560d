"""Put one task's result into the cache, unless it is there already."""

from tugcore.pipeline.job import open_job

with open_job() as job:
    job.store.get(job.needs["task"])

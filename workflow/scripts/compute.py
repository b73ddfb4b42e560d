"""Put one task's result into the cache, unless it is there already."""

from tugcore.pipeline.job import Job

with Job() as job:
    job.store.get(job.needs["task"])

"""One row for each point of the sweep."""

from tugcore.pipeline.job import Job
from tugcore.targets.sweeps.settings import SweepJob
from tugcore.targets.sweeps.tabulate import write_sweep_table

with Job() as job:
    spec = job.settings(SweepJob)["spec"]
    job.entries = write_sweep_table(spec, job.store.folder, job.outputs[0], job.rough)

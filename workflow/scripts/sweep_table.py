"""Write a sweep's table from its cached points."""

from tugcore.pipeline.job import open_job
from tugcore.sweeps.table import write_sweep_table

with open_job() as job:
    write_sweep_table(job.settings["spec"], job.store.folder, job.outputs[0])

"""Write Table 1: the three motors."""

from tugcore.model.motor import Motor
from tugcore.pipeline.job import open_job
from tugcore.tables.layout import write_table
from tugcore.tables.motors import table1

with open_job() as job:
    motors = {name: Motor(**fields) for name, fields in job.settings["motors"].items()}
    write_table(job.outputs, *table1(motors))

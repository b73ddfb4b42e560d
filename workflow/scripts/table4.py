"""Write Table 4: decay lengths of the run-length distributions."""

from tugcore.pipeline.job import open_job
from tugcore.tables.layout import write_table
from tugcore.tables.transport import table4

with open_job() as job:
    write_table(job.outputs, *table4(job.read_all("decay"), job.settings["printed"]))

"""Write each fit's distance beside the paper's."""

from tugcore.pipeline.job import open_job
from tugcore.tables.fits import summary
from tugcore.tables.layout import write_table

with open_job() as job:
    simulations, portraits = job.read_all("simulation"), job.read_all("portrait")
    write_table(job.outputs, *summary(job.settings["fits"], simulations, portraits))

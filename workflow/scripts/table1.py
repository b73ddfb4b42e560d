"""**Table 1.** The three motors that the figures use."""

from tugcore.model.motor import Motor
from tugcore.render.table_job import TableJob
from tugcore.targets.paper.settings import PublishedMotors
from tugcore.targets.paper.tabulate_motors import table1

with TableJob() as job:
    motors = {
        name: Motor(**fields) for name, fields in job.settings(PublishedMotors)["motors"].items()
    }
    job.write(*table1(motors, job.edits))

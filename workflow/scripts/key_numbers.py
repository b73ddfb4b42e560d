"""The numbers that the baseline watches."""

import pandas as pd

from tugcore.render.table_job import TableJob
from tugcore.targets.paper.scorecard.baseline import collect

with TableJob() as job:
    groups = map(job.read_all, ("simulation", "overview", "decay", "diagram", "curve"))
    job.write(collect(pd.read_csv(job.inputs[0]), *groups))

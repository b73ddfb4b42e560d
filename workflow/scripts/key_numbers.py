"""List the numbers that the baseline watches."""

import pandas as pd

from tugcore.pipeline.job import open_job
from tugcore.scorecard.baseline import collect
from tugcore.tables.layout import write_table

with open_job() as job:
    groups = ("simulation", "portrait", "decay", "diagram", "curve")
    write_table(job.outputs, collect(*map(job.read_all, groups), fits=pd.read_csv(job.inputs[0])))

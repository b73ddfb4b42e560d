"""The numbers that the baseline watches."""

import pandas as pd

from tugcore.render.table_job import TableJob
from tugcore.targets.paper.scorecard.baseline import collect

with TableJob() as job:
    numbers = collect(
        simulations=job.read_all("simulation"),
        overviews=job.read_all("overview"),
        decays=job.read_all("decay"),
        diagrams=job.read_all("diagram"),
        curves=job.read_all("curve"),
        fits=pd.read_csv(job.inputs[0]),
    )
    job.write(numbers)

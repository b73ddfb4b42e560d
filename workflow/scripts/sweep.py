"""A parameter sweep. Bands around simulated lines are one standard error."""

import pandas as pd

from tugcore.render.figure_job import FigureJob
from tugcore.targets.sweeps.draw import plot_sweep
from tugcore.targets.sweeps.settings import SweepJob

with FigureJob() as job:
    table = pd.read_csv(
        job.inputs[0], usecols=lambda c: c not in ("status", "reason"), low_memory=False
    )
    settings = job.settings(SweepJob)
    job.save(plot_sweep(settings["title"], table, settings["spec"]))

"""Which parameters matter, ranked. A bar is the share of a quantity's variance over the swept
ranges that a parameter accounts for: alone, or in total with all its interactions. Lines are 95 %
intervals.
"""

import pandas as pd

from tugcore.render.figure_job import FigureJob
from tugcore.targets.sweeps.draw_indices import index_panels
from tugcore.targets.sweeps.sensitivity_table import display, sensitivity
from tugcore.targets.sweeps.settings import SweepJob

with FigureJob() as job:
    points = pd.read_csv(
        job.inputs[0], usecols=lambda c: c not in ("status", "reason"), low_memory=False
    )
    settings = job.settings(SweepJob)
    table = sensitivity(settings["spec"], points)
    job.write(table, display(settings["title"], settings["spec"], points, table))
    job.save(index_panels(settings["title"], table).figure())

"""A parameter sweep. Bands around simulated lines are one standard error. A ring marks where the
velocity of a state crosses the camera's threshold: its time then passes from pauses to runs at
once, so the curve jumps. Of a Sobol sample, a bar is the share of a quantity's variance
that a parameter accounts for, alone or in total with all its interactions; its line is a 95 %
interval.
"""

import pandas as pd

from tugcore.render.figure_job import FigureJob
from tugcore.targets.sweeps.draw import plot_sweep
from tugcore.targets.sweeps.draw_indices import index_panels
from tugcore.targets.sweeps.grid import SOBOL
from tugcore.targets.sweeps.sensitivity_table import display, sensitivity
from tugcore.targets.sweeps.settings import SweepJob

with FigureJob() as job:
    points = pd.read_csv(
        job.inputs[0], usecols=lambda c: c not in ("status", "reason"), low_memory=False
    )
    settings = job.settings(SweepJob)
    title, spec = settings["title"], settings["spec"]
    if spec["combine"] == SOBOL:
        indices = sensitivity(spec, points)
        job.write(indices, display(title, spec, points, indices))
        job.save(index_panels(title, indices).figure())
    else:
        job.save(plot_sweep(title, points, spec))

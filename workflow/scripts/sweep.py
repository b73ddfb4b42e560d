"""A parameter sweep."""

import pandas as pd

from tugcore.render.figure_job import FigureJob
from tugcore.targets.sweeps.draw import caption_of, plot_sweep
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
        job.save_panels(index_panels(title, indices))
    else:
        figure = plot_sweep(title, points, spec)
        job.save(figure, caption=caption_of(figure))

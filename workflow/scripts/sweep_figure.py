"""Draw a sweep from its table."""

import pandas as pd

from tugcore.figures.style import save_figure
from tugcore.figures.sweeps import plot_sweep
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    table = pd.read_csv(
        job.inputs[0], usecols=lambda name: name not in ("status", "reason"), low_memory=False
    )
    save_figure(plot_sweep(job.settings["title"], table, job.settings["spec"]), job.outputs)

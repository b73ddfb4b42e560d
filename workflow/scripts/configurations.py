"""Draw Fig. 1: a cargo blocked, moving to the plus end, and moving to the minus end."""

from tugcore.figures.schematics import plot_configurations
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    save_figure(plot_configurations(), job.outputs)

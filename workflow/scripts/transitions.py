"""Draw Fig. 2: motors binding and unbinding."""

from tugcore.figures.schematics import plot_transitions
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    save_figure(plot_transitions(), job.outputs)

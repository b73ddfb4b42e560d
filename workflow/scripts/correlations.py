"""Draw Fig. 8: longer runs are faster, and have more motors pulling."""

from tugcore.figures.runs import plot_correlations
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    save_figure(plot_correlations(job.read("runs")), job.outputs)

"""Draw Fig. 11: pause times of wild-type droplets."""

from tugcore.figures.runs import plot_pause_times
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    save_figure(plot_pause_times(job.read("simulation/wt2"), job.read("decay/wt2")), job.outputs)

"""Draw Fig. 9: velocities of short and long runs in each condition."""

from tugcore.figures.runs import plot_run_velocities
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    figure = plot_run_velocities(job.read_all("simulation"), job.settings["measured"])
    save_figure(figure, job.outputs)

"""Draw Fig. 5: run lengths and velocities of wild-type droplets."""

from tugcore.figures.runs import plot_wild_type
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    simulation, decay, runs = job.read("simulation/wt2"), job.read("decay/wt2"), job.read("runs")
    save_figure(plot_wild_type(simulation, decay, runs, job.settings["measured"]), job.outputs)

"""Draw Fig. 10: run lengths of the dynein mutants."""

from tugcore.figures.runs import plot_mutant_run_lengths
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    figure = plot_mutant_run_lengths(job.read_all("simulation"), job.read_all("decay"))
    save_figure(figure, job.outputs)

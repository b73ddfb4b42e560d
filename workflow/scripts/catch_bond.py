"""Draw the motility diagram with and without an illustrative catch bond."""

from tugcore.figures.diagrams import plot_catch_bond
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    laws = {
        "exponential": job.read("law/wt2")["law"],
        "catch bond": job.read("law/catch_bond")["law"],
    }
    slip, catch = job.read("diagram/wt2"), job.read("diagram/catch_bond")
    save_figure(plot_catch_bond(slip, catch, job.settings["table"], laws), job.outputs)

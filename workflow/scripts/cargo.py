"""Draw and tabulate one of the user's own cargos."""

from tugcore.figures.motility import plot_cargo
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job
from tugcore.tables.cargo import statistics
from tugcore.tables.layout import write_table

with open_figure_job() as job:
    title, portrait, simulation = (
        job.settings["title"],
        job.read("portrait"),
        job.read("simulation"),
    )
    write_table(job.outputs, *statistics(title, simulation, portrait))
    save_figure(plot_cargo(title, portrait, simulation, job.settings["window"]), job.outputs)

"""Tabulate and draw one fit."""

from tugcore.figures.fits import plot_fit
from tugcore.figures.style import save_figure
from tugcore.model.cargo import cargo_from_dict
from tugcore.pipeline.drawing import open_figure_job
from tugcore.tables import fits
from tugcore.tables.layout import write_table

with open_figure_job() as job:
    title, problem, printed = (job.settings[key] for key in ("title", "problem", "printed"))
    published = job.settings["published"] and cargo_from_dict(job.settings["published"])
    choice = job.read("choice")
    compared = fits.comparison(problem, job.read("simulation"), job.read("portrait"))
    parameters = fits.parameters(choice, job.read("intervals"), published)
    scan = fits.motor_number_scan(choice)
    confidence = job.settings["confidence"]
    layout = fits.layout_parameters(title, parameters, compared, problem, confidence)
    write_table(job.named("parameters"), parameters, layout)
    write_table(job.named("comparison"), compared)
    write_table(job.named("starts"), choice["starts"])
    write_table(job.named("motor_numbers"), scan)
    theirs = printed and fits.paper_distance(printed, problem["measured"])
    figure = plot_fit(title, compared, choice, parameters, scan, problem["bounds"], theirs)
    save_figure(figure, job.outputs)

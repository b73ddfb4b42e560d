"""One of your cargos, with its statistics and its parameters."""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.cargos.draw import caption_of, plot_cargo
from tugcore.targets.cargos.settings import CargoFigure
from tugcore.targets.cargos.tabulate import statistics

with FigureJob() as job:
    settings = job.settings(CargoFigure)
    overview = job.read("overview")
    simulation = job.read("simulation")
    job.write(*statistics(settings["title"], simulation, overview))
    figure = plot_cargo(settings["title"], overview, simulation, settings["window"])
    job.save(figure, caption=caption_of(overview))

"""One of your cargos: the probability of each state with its maxima circled, a trajectory, the
distribution of velocities, its statistics and its parameters. With further species, or motors that
switch, the lower row shows how many of each are bound.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.cargos.draw import plot_cargo
from tugcore.targets.cargos.settings import CargoFigure
from tugcore.targets.cargos.tabulate import statistics

with FigureJob() as job:
    settings = job.settings(CargoFigure)
    overview = job.read("overview")
    simulation = job.read("simulation")
    job.write(*statistics(settings["title"], simulation, overview))
    job.save(plot_cargo(settings["title"], overview, simulation, settings["window"]))

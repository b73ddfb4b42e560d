"""A planned experiment: how often its change shows in simulated experiments of each size."""

from tugcore.plotting.power import power_panels
from tugcore.power.result import AIM
from tugcore.render.figure_job import FigureJob
from tugcore.targets.power.settings import PowerFigure
from tugcore.targets.power.tabulate import display, gathered

with FigureJob() as job:
    settings = job.settings(PowerFigure)
    power = gathered(settings, job.read_all("batch"))
    job.write(power.table, display(settings["title"], power))
    job.save_panels(power_panels(settings["title"], power.table, AIM))

"""How near each fit comes to its measurements, beside the paper's own fit."""

from tugcore.render.table_job import TableJob
from tugcore.targets.fits.settings import FitsSummary
from tugcore.targets.fits.tabulate import summary

with TableJob() as job:
    fits = job.settings(FitsSummary)["fits"]
    job.write(*summary(fits, job.read_all("simulation"), job.read_all("overview")))

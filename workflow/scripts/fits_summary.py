"""How near each fit comes to its data, beside the paper's own fit."""

from tugcore.render.table_job import TableJob
from tugcore.targets.fits.settings import FitsSummary
from tugcore.targets.fits.summary import summary

with TableJob() as job:
    tidy, display = summary(job.settings(FitsSummary)["fits"], job.read_all("fit"))
    job.write(tidy, display)

"""How near each fit comes to its measurements, beside the paper's own fit."""

from tugcore.render.table_job import TableJob
from tugcore.targets.fits.settings import FitsSummary
from tugcore.targets.fits.tabulate import summary
from tugcore.targets.fits.tabulate_reports import summary_rows

with TableJob() as job:
    settings, results = job.settings(FitsSummary), job.read_all("other")
    others = [row for fit in settings["others"] for row in summary_rows(fit, results[fit["title"]])]
    job.write(
        *summary(settings["fits"], job.read_all("simulation"), job.read_all("overview"), others)
    )

"""Your traces. For each condition, the start of a trace with its pulls in colour, and the
histograms of all whole pulls. Where conditions are compared, a faint dot is a trace, a bold one a
replicate, and any p-value is against the reference condition.
"""

from tugcore.plotting.superplots import superplot_panels
from tugcore.plotting.trap import pull_panels
from tugcore.render.figure_job import FigureJob
from tugcore.targets.experiments.tabulate import comparison, stacked
from tugcore.targets.traces.settings import TracesFigure
from tugcore.targets.traces.tabulate import summary

with FigureJob() as job:
    settings = job.settings(TracesFigure)
    title = settings["title"]
    measured = {name: job.read(f"measured/{name}") for name in settings["conditions"]}
    job.write(stacked(measured, "samples"), stem="traces")
    job.write(stacked(measured, "events"), stem="pulls")
    job.write(stacked(measured, "replicates"), stem="replicates")
    job.write(*summary(settings, measured), stem="summary")
    job.save(pull_panels(title, measured).figure(), stem="traces")
    if "compared" in job.needs:
        compared = job.read("compared")
        job.write(*comparison(settings, compared, measured, kind="Traces"), stem="comparison")
        superplots = superplot_panels(title, measured, compared, settings["confidence"])
        job.save(superplots.figure(), stem="superplots")

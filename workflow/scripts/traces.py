"""Your traces, measured without a model."""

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
    job.save_panels(pull_panels(title, measured), stem="traces")
    if "compared" in job.needs:
        compared = job.read("compared")
        job.write(*comparison(settings, compared, measured, kind="Traces"), stem="comparison")
        superplots = superplot_panels(title, measured, compared, settings["confidence"])
        job.save_panels(superplots, stem="superplots")

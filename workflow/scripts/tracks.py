"""Your tracks, measured without a model."""

from tugcore.plotting.superplots import superplot_panels
from tugcore.plotting.tracks import track_panels
from tugcore.render.figure_job import FigureJob
from tugcore.targets.experiments.settings import TracksFigure
from tugcore.targets.experiments.tabulate import comparison, stacked
from tugcore.targets.tracks import tabulate

with FigureJob() as job:
    settings = job.settings(TracksFigure)
    title = settings["title"]
    measured = {name: job.read(f"measured/{name}") for name in settings["conditions"]}
    job.write(stacked(measured, "tracks"), stem="tracks")
    job.write(stacked(measured, "segments"), stem="runs")
    if all("survival" in result for result in measured.values()):
        job.write(stacked(measured, "survival"), stem="survival")
    job.write(*tabulate.summary(title, measured), stem="summary")
    job.write(*tabulate.replicates(title, measured), stem="replicates")
    job.save_panels(track_panels(title, measured), stem="tracks")
    compared = job.read("compared") if "compared" in job.needs else None
    if compared:
        job.write(*comparison(settings, compared, measured), stem="comparison")
    superplots = superplot_panels(title, measured, compared, settings["confidence"])
    job.save_panels(superplots, stem="superplots")

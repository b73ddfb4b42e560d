"""Your tracks. In the first figure a faint dot is a track, a bold one a replicate,
and any p-value is against the reference condition. The other figure shows (A) where
the tracks lie, (B) twelve of them along their lines of travel, cut into runs and pauses, (C) each
track's noise, and (D) the mean squared displacement along those lines. Tracks that end at
detachment add (E), the share that is still there after each time.
"""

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
    job.save(track_panels(title, measured).figure(), stem="tracks")
    compared = job.read("compared") if "compared" in job.needs else None
    if compared:
        job.write(*comparison(settings, compared, measured), stem="comparison")
    superplots = superplot_panels(title, measured, compared, settings["confidence"])
    job.save(superplots.figure(), stem="superplots")

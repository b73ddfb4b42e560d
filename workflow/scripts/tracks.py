"""Your tracks. (A) Where they lie. (B) Five of them along their lines of travel, cut into runs and
pauses. (C) Each track's noise. (D) The mean squared displacement along those lines.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.tracks.draw import plot_tracks
from tugcore.targets.tracks.settings import TracksFigure
from tugcore.targets.tracks.tabulate import stacked, summary

with FigureJob() as job:
    settings = job.settings(TracksFigure)
    measured = {name: job.read(f"measured/{name}") for name in settings["conditions"]}
    job.write(stacked(measured, "tracks"), stem="tracks")
    job.write(stacked(measured, "segments"), stem="runs")
    job.write(*summary(settings["title"], measured), stem="summary")
    job.save(plot_tracks(settings["title"], measured))

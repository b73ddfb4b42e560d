"""A fit to tracks. Above, the displacements at several lags beside each model. Below, the
profile-likelihood intervals, and each model's χ² beside its degrees of freedom.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.fits.draw_reports import plot_track_fit
from tugcore.targets.fits.settings import Report
from tugcore.targets.fits.tabulate import parameters
from tugcore.targets.fits.tabulate_reports import layout_models, layout_tracks

with FigureJob() as job:
    report, fit = job.settings(Report), job.read("fit")
    table = parameters(fit, fit, None, job.rough)
    job.write(table, layout_tracks(report, table, fit), "parameters")
    job.write(fit["models"], layout_models(report, fit["models"]), "models")
    job.write(fit["distributions"], stem="comparison")
    job.write(fit["scan"], stem="motor_numbers")
    job.save(plot_track_fit(report, fit, table))

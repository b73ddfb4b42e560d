"""Conditions that are fitted together. (A) The model against the data. (B) Profile-likelihood
intervals; an arrow marks one that runs into a bound. (C) Each free parameter over its value in the
reference condition. (D) Which single change explains the data, if that was asked.
"""

import pandas as pd

from tugcore.inputs.table import Entry
from tugcore.render.figure_job import FigureJob
from tugcore.targets.fits.draw_reports import plot_joint_fit
from tugcore.targets.fits.settings import Report
from tugcore.targets.fits.tabulate_reports import joint_parameters, layout_candidates, layout_joint

with FigureJob() as job:
    report, fit = job.settings(Report), job.read("fit")
    table = joint_parameters(job.read("intervals"), job.rough)
    job.write(table, layout_joint(report, table, fit), "parameters")
    job.write(fit["scores"], stem="conditions")
    job.write(fit["comparison"], stem="comparison")
    job.write(pd.DataFrame(report["entries"], columns=Entry._fields), stem="measurements")
    if (ranking := fit.get("which_changed")) is not None:
        job.write(ranking, layout_candidates(report, ranking), "which_changed")
    job.save(plot_joint_fit(report, fit, table))

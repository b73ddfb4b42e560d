"""One fit. (A) The model against each measurement. (B) The best distance so far of each
start. (C) Profile-likelihood intervals; an arrow marks one that runs into a bound.
(D) Motor numbers compared, if they were scanned.
"""

import pandas as pd

from tugcore.inputs.table import Entry
from tugcore.model.cargo import cargo_from_dict
from tugcore.render.figure_job import FigureJob
from tugcore.targets.fits import tabulate
from tugcore.targets.fits.draw import plot_fit
from tugcore.targets.fits.settings import FitFigure

with FigureJob() as job:
    settings, choice = job.settings(FitFigure), job.read("choice")
    fit, scan = settings["fit"], tabulate.motor_number_scan(choice)
    published = cargo_from_dict(settings["published"]) if settings["published"] else None
    compared = tabulate.comparison(fit["problem"], job.read("simulation"), job.read("overview"))
    parameters = tabulate.parameters(choice, job.read("intervals"), published, job.rough)
    job.write(parameters, tabulate.layout_parameters(fit, parameters, compared), "parameters")
    job.write(pd.DataFrame(fit["entries"])[list(Entry._fields)], stem="measurements")
    job.write(compared, stem="comparison")
    job.write(choice["starts"], stem="starts")
    job.write(scan, stem="motor_numbers")
    job.save(plot_fit(settings, compared, choice, parameters, scan))

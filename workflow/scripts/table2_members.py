"""**The ensemble of Wt II.** The CSV file has the members of all five conditions."""

import pandas as pd

from tugcore.model.cargo import cargo_from_dict, parameter_of
from tugcore.plotting.ensemble import ensemble_panels
from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.settings import PublishedCargos

with FigureJob() as job:
    ensembles = job.read_all("ensemble")
    members = {name: each["ensemble"] for name, each in ensembles.items()}
    job.write(pd.concat(members, names=["condition"]).reset_index(level=0))
    printed = cargo_from_dict(job.settings(PublishedCargos)["cargos"]["wt2"])
    names = ensembles["wt2"]["ensemble_summary"]["parameter"]
    published = {name: parameter_of(printed, name) for name in names if "." in name}
    job.save_panels(ensemble_panels("", ensembles["wt2"], published=published))

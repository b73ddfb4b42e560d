"""**Table 2.** The paper's fitted motors beside the medians and intervals of our ensembles."""

from tugcore.model.cargo import cargo_from_dict
from tugcore.render.table_job import TableJob
from tugcore.targets.paper.settings import PublishedCargos
from tugcore.targets.paper.tabulate_motors import table2

with TableJob() as job:
    cargos = {
        name: cargo_from_dict(c) for name, c in job.settings(PublishedCargos)["cargos"].items()
    }
    joint = job.read_all("joint").get("fit")
    ensembles = job.read_all("ensemble")
    job.write(*table2(cargos, ensembles, job.read_all("fit"), joint, is_rough=job.rough))

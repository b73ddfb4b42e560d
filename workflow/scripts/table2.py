"""**Table 2.** The paper's fitted motors beside ours, which were fitted from a generic start."""

from tugcore.model.cargo import cargo_from_dict
from tugcore.render.frames import cargo_in
from tugcore.render.table_job import TableJob
from tugcore.targets.paper.settings import Table2
from tugcore.targets.paper.tabulate_motors import table2

with TableJob() as job:
    cargos = {name: cargo_from_dict(c) for name, c in job.settings(Table2)["cargos"].items()}
    refitted = {name: cargo_in(fit) for name, fit in job.read_all("fit").items()}
    job.write(*table2(cargos, refitted, job.read_all("joint")))

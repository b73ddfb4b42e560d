"""Write Table 2: the published motors beside our refitted ones."""

from tugcore.model.cargo import cargo_from_dict
from tugcore.pipeline.job import open_job
from tugcore.tables.frames import cargo_in
from tugcore.tables.layout import write_table
from tugcore.tables.motors import table2

with open_job() as job:
    cargos = {name: cargo_from_dict(fields) for name, fields in job.settings["cargos"].items()}
    refitted = {name: cargo_in(fit) for name, fit in job.read_all("fit").items()}
    write_table(job.outputs, *table2(cargos, refitted))

"""Write Table 3: mean transport in each condition."""

from tugcore.model.cargo import cargo_from_dict
from tugcore.pipeline.job import open_job
from tugcore.tables.layout import write_table
from tugcore.tables.transport import layout_table3, tidy_table3

with open_job() as job:
    cargos = {name: cargo_from_dict(fields) for name, fields in job.settings["cargos"].items()}
    printed, measured, threshold = (
        job.settings[key] for key in ("printed", "measured", "threshold")
    )
    tidy = tidy_table3(
        job.read_all("simulation"), job.read_all("refit"), printed, measured, threshold
    )
    write_table(job.outputs, tidy, layout_table3(tidy, cargos, threshold))

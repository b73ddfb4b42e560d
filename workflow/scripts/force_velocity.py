"""Draw velocity and motility state against an external force."""

import pandas as pd

from tugcore.exact.names import bracketed
from tugcore.figures.extras import plot_force_velocity
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job
from tugcore.tables.layout import write_table

with open_figure_job() as job:
    curves = job.read_all("curve")
    table = pd.concat({name: result["curve"] for name, result in curves.items()}, names=["cargo"])
    table["motility"] = table["motility"].map(bracketed)
    write_table(job.outputs, table.reset_index(level="cargo"))
    save_figure(plot_force_velocity(curves), job.outputs)

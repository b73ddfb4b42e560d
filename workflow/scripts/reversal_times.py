"""Draw the time between reversals against the motor number."""

from tugcore.figures.extras import plot_reversals
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job
from tugcore.tables.layout import write_table

with open_figure_job() as job:
    curve = job.read("reversals")["curve"]
    write_table(job.outputs, curve[["n_both", "reversal_time"]])
    save_figure(plot_reversals(curve), job.outputs)

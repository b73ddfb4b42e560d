"""The exact mean time between reversals for equal teams of kinesins. A straight line here is
exponential growth.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw import plot_reversals

with FigureJob() as job:
    curve = job.read("reversals")["curve"]
    job.write(curve[["n_both", "reversal_time"]])
    job.save(plot_reversals(curve))

"""**Fig. 11.** Wt II pause times with one fitted exponential; the inset has a linear scale.
Without the cut-offs, a second, shorter time scale appears.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_runs import plot_pause_times

with FigureJob() as job:
    job.save(plot_pause_times(job.read("simulation/wt2"), job.read("decay/wt2")))

"""**Fig. 8.** Single Wt II runs, with Spearman's ρ. (A) Runs that last longer are faster. (B)
Longer runs have more motors pulling.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_runs import plot_correlations

with FigureJob() as job:
    job.save(plot_correlations(job.read("runs")))

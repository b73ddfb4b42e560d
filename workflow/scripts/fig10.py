"""**Fig. 10.** Run lengths of the three dynein mutants, minus runs to the left, with two fitted
exponentials.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_runs import plot_mutant_run_lengths

with FigureJob() as job:
    job.save(plot_mutant_run_lengths(job.read_all("simulation"), job.read_all("decay")))

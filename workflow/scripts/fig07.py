"""**Fig. 7.** Motility states of Wt II droplets as dynein's stall force and unbinding rate vary.
Crosses are the columns of Fig. 4.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_motility import plot_ratio_diagram
from tugcore.targets.paper.published import FIG04

with FigureJob() as job:
    crosses = [job.read(f"overview/{name}") for name in FIG04]
    job.save(plot_ratio_diagram(job.read("diagram"), crosses, symmetric=False))

"""**Fig. 6.** Motility states of four against four kinesins as stall force and unbinding rate
vary. Lines mark where a maximum moves, and labels give the maxima's (n₊, n₋). Crosses are the
columns of Fig. 3.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_motility import plot_ratio_diagram
from tugcore.targets.paper.published import FIG03

with FigureJob() as job:
    crosses = [job.read(f"overview/{name}") for name in FIG03]
    job.save(plot_ratio_diagram(job.read("diagram"), crosses, symmetric=True))

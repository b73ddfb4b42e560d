"""**Fig. 4.** Six plus motors against six dyneins: (A) Wt II lipid droplets, (B) weaker dyneins,
(C) weaker dyneins that also unbind faster. Rows as in Fig. 3.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_motility import plot_motility_states
from tugcore.targets.paper.published import FIG04
from tugcore.targets.paper.settings import Window

with FigureJob() as job:
    overviews = job.read_all("overview")
    simulations = job.read_all("simulation")
    job.save(plot_motility_states(FIG04, overviews, simulations, job.settings(Window)["window"]))

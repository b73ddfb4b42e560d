"""**Fig. 3.** Four against four identical motors: (A) weak, (B) kinesin 1, (C) in between. Rows
show the probability of each state with its maxima circled, a trajectory, and the distribution of
velocities.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_motility import plot_motility_states
from tugcore.targets.paper.published import FIG03
from tugcore.targets.paper.settings import Window

with FigureJob() as job:
    overviews = job.read_all("overview")
    simulations = job.read_all("simulation")
    job.save(plot_motility_states(FIG03, overviews, simulations, job.settings(Window)["window"]))

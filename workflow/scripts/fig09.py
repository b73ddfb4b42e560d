"""**Fig. 9.** Velocities of short and long runs in the five conditions, simulated and measured,
towards (A) the plus and (B) the minus end.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_runs import plot_run_velocities
from tugcore.targets.paper.settings import Experiments

with FigureJob() as job:
    job.save(plot_run_velocities(job.read_all("simulation"), job.settings(Experiments)["measured"]))

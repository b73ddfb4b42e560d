"""**Fig. 5.** Wt II droplets. (A) Run lengths, minus runs to the left, with two fitted
exponentials. (B) Single runs, with Spearman's ρ; dashes mark the single-motor velocities. (C)
Short runs are slower than long ones.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_runs import plot_wild_type
from tugcore.targets.paper.settings import Experiments

with FigureJob() as job:
    simulation = job.read("simulation/wt2")
    decay = job.read("decay/wt2")
    runs = job.read("runs")
    job.save(plot_wild_type(simulation, decay, runs, job.settings(Experiments)["measured"]))

"""One kinesin against one dynein–dynactin–BicD2, with the motors of Gicking et al., eLife 11:e82228
(2022). Nothing is tuned here, though the authors adjusted their motors to these data. (A to C) The
model's velocities over 1 s; the square is the measured median, which is of drawn segments without
pauses, weighted by their duration. (D, E) Their median, and the span between their quartiles. Plus
is the kinesin's direction.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw_pairs import pairs_table, plot_pairs
from tugcore.targets.extras.settings import PairsFigure

with FigureJob() as job:
    simulations = job.read_all("simulation")
    table = pairs_table(simulations, job.settings(PairsFigure)["measured"])
    job.write(table)
    job.save(plot_pairs(simulations, table))

"""Wt II's motors under equal load sharing, and on springs with 8 nm steps. (A) The distribution of
velocities. (B to F) What the paper's camera sees, against the springs' stiffness.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw_sharing import plot_load_sharing, sharing_table

with FigureJob() as job:
    simulations = job.read_all("simulation")
    table = sharing_table(simulations)
    job.write(table)
    job.save(plot_load_sharing(simulations, table))

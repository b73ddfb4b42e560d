"""A catch bond, by default that of Kunwar et al., PNAS 108:18960 (2011). (A) Its unbinding rate
beside that of the paper's dynein. (B, C) The motility diagram of Wt II droplets under each law.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw import plot_catch_bond

with FigureJob() as job:
    job.save(plot_catch_bond(job.read_all("diagram"), job.read_all("law")))

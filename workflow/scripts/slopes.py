"""How each quantity of Table 3 answers to each parameter of Wt II's motors, with standard errors. A
slope of 2 means that 1 % more of the parameter gives 2 % more of the quantity. Each parameter is
changed alone, so a stall force leaves the backward velocity as it is.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw_slopes import plot_slopes, slopes_table
from tugcore.targets.extras.settings import SlopesFigure

with FigureJob() as job:
    table = slopes_table(job.read_all("simulation"), job.settings(SlopesFigure))
    job.write(table)
    job.save(plot_slopes(table))

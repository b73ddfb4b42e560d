"""Wt II alone, and with a second kinesin, a tether, or motors that switch off. These additions are
illustrations: none was measured or fitted. Above: the probability of each pair of bound team
totals, darker where it is higher, with the maxima circled. Below: the plus runs as dyneins are
taken away, with standard errors. The paper's dynein mutants have shorter runs both ways.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw_species import plot_species, species_table

with FigureJob() as job:
    table = species_table(job.read_all("simulation"))
    job.write(table)
    job.save(plot_species(table, job.read_all("overview")))

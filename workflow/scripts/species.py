"""Wt II alone, and with a second kinesin, a tether, or motors that switch off. These additions are
illustrations: none was measured or fitted.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw_species import caption_of, plot_species, species_table

with FigureJob() as job:
    table = species_table(job.read_all("simulation"))
    job.write(table)
    job.save(plot_species(table, job.read_all("overview")), caption=caption_of(table))
